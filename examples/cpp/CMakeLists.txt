cmake_minimum_required(VERSION 3.22)
project(ellone_example LANGUAGES CXX)

find_package(ellone REQUIRED)
add_executable(partial_dct partial_dct.cpp)
target_link_libraries(partial_dct PRIVATE ellone::ellone)
