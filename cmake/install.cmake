include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/ellone)
install(TARGETS ellone EXPORT ellone-targets)
install(DIRECTORY include/ellone TYPE INCLUDE)
install(EXPORT ellone-targets NAMESPACE ellone:: DESTINATION ${package_dir})
write_basic_package_version_file(ellone-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/ellone-config.cmake cmake/ellone-dependencies.cmake
              ${PROJECT_BINARY_DIR}/ellone-config-version.cmake
        DESTINATION ${package_dir})
