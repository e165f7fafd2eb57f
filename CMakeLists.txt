cmake_minimum_required(VERSION 3.21)
project(haarfbm VERSION 1.1.0 LANGUAGES CXX)

option(HAARFBM_OPENMP "Use OpenMP where the compiler has it" ON)
option(HAARFBM_INSTALL "Generate install rules" ${PROJECT_IS_TOP_LEVEL})
option(HAARFBM_TESTS "Build the C++ tests" OFF)
option(HAARFBM_EXAMPLES "Build the C++ example and benchmark" OFF)
option(HAARFBM_WERROR "Make warnings errors" OFF)

get_property(multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
if(PROJECT_IS_TOP_LEVEL AND NOT multi_config AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

add_subdirectory(cpp)

if(HAARFBM_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
if(HAARFBM_EXAMPLES)
  add_subdirectory(examples/cpp)
  add_subdirectory(bench/cpp)
endif()
