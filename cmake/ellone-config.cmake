include(${CMAKE_CURRENT_LIST_DIR}/ellone-dependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/ellone-targets.cmake)
