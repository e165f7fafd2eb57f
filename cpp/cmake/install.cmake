include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/haarfbm)
get_target_property(HAARFBM_LIBRARY_TYPE haarfbm TYPE)

install(TARGETS haarfbm EXPORT haarfbm)
install(DIRECTORY include/haarfbm TYPE INCLUDE)
install(EXPORT haarfbm NAMESPACE haarfbm:: FILE haarfbmTargets.cmake DESTINATION ${config_dir})

configure_package_config_file(cmake/haarfbmConfig.cmake.in haarfbmConfig.cmake
  INSTALL_DESTINATION ${config_dir})
write_basic_package_version_file(haarfbmConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES
  ${CMAKE_CURRENT_BINARY_DIR}/haarfbmConfig.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/haarfbmConfigVersion.cmake
  DESTINATION ${config_dir})
