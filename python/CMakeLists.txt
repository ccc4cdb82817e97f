find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
ellone_require(Python_FOUND python3-dev)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS bindings/*.cpp)
nanobind_add_module(_core NB_STATIC NB_SUPPRESS_WARNINGS ${sources})
target_link_libraries(_core PRIVATE ellone)
ellone_warnings(_core)
ellone_unite(_core ${sources})
if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION ellone COMPONENT wheel)
endif()
