find_package(CLI11 QUIET)
ellone_require(CLI11_FOUND libcli11-dev)
find_package(nlohmann_json QUIET)
ellone_require(nlohmann_json_FOUND nlohmann-json3-dev)
find_package(PNG QUIET)
ellone_require(PNG_FOUND libpng-dev)
ellone_import(tiff tiffio.h libtiff-dev)
ellone_import(tiffxx tiffio.hxx libtiff-dev)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(ellone_cli ${sources})
set_target_properties(ellone_cli PROPERTIES
  OUTPUT_NAME ellone RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(ellone_cli PRIVATE ellone CLI11::CLI11 nlohmann_json::nlohmann_json fmt::fmt
  PNG::PNG ellone::tiffxx ellone::tiff)
# Optimising the flag parser and the JSON writer would only slow the build.
set_source_files_properties(main.cpp report.cpp PROPERTIES COMPILE_OPTIONS -O0)
ellone_warnings(ellone_cli)
if(SKBUILD)
  install(TARGETS ellone_cli DESTINATION ${SKBUILD_SCRIPTS_DIR})
else()
  install(TARGETS ellone_cli)
endif()
