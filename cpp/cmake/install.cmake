include(CMakePackageConfigHelpers)

get_target_property(HAARFBM_LIBRARY_TYPE haarfbm TYPE)

if(python_build)
  # scikit-build-core imports this package in every build, so it is apart from ours. Otherwise a
  # stale module would stop all builds, its own too.
  set(config_dir haarfbm_cmake)
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/__init__.py "\"\"\"The CMake package of haarfbm.\"\"\"\n")
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/__init__.py DESTINATION ${config_dir})
  install(TARGETS haarfbm EXPORT haarfbm LIBRARY NAMELINK_SKIP)
else()
  set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/haarfbm)
  install(TARGETS haarfbm EXPORT haarfbm)
endif()
install(DIRECTORY include/haarfbm TYPE INCLUDE)
install(EXPORT haarfbm NAMESPACE haarfbm:: FILE haarfbmTargets.cmake DESTINATION ${config_dir})

configure_package_config_file(cmake/haarfbmConfig.cmake.in haarfbmConfig.cmake
  INSTALL_DESTINATION ${config_dir})
write_basic_package_version_file(haarfbmConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES
  ${CMAKE_CURRENT_BINARY_DIR}/haarfbmConfig.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/haarfbmConfigVersion.cmake
  DESTINATION ${config_dir})
