find_package(OpenMP COMPONENTS CXX)
find_package(Threads REQUIRED)
# One header, so that a cross build can use the host's copy.
find_path(HAARFBM_DOCTEST_DIR doctest/doctest.h REQUIRED NO_CMAKE_FIND_ROOT_PATH)

add_library(test_main STATIC main.cpp)
target_include_directories(test_main SYSTEM PUBLIC ${HAARFBM_DOCTEST_DIR})
target_compile_features(test_main PUBLIC cxx_std_17)
target_compile_definitions(test_main PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_compile_options(test_main PUBLIC -O0)  # the tests' own code: quicker to build than to run

file(GLOB programs CONFIGURE_DEPENDS test_*.cpp)
foreach(file IN LISTS programs)
  cmake_path(GET file STEM program)
  add_executable(${program} ${file})
  target_link_libraries(${program} PRIVATE haarfbm::haarfbm test_main Threads::Threads)
  add_test(NAME ${program} COMMAND ${program} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests/data)
  set_tests_properties(${program} PROPERTIES ENVIRONMENT HAARFBM_PROCESSORS=8)
endforeach()
if(HAARFBM_OPENMP AND OpenMP_CXX_FOUND)
  target_link_libraries(test_concurrency PRIVATE OpenMP::OpenMP_CXX)
endif()

haarfbm_configure(test_container)
if(BUILD_SHARED_LIBS)  # which does not export it
  target_sources(test_container PRIVATE ${PROJECT_SOURCE_DIR}/cpp/src/runtime/machine/container.cpp)
endif()
haarfbm_configure(test_radius)
haarfbm_add_kernels(test_radius baseline kernels/radius.cpp)
if(HAARFBM_X86)
  haarfbm_add_kernels(test_radius avx512 kernels/radius.cpp)
endif()
