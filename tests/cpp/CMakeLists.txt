find_package(Threads REQUIRED)
# One header, so that a cross build can use the host's copy.
find_path(HAARFBM_DOCTEST_DIR doctest/doctest.h REQUIRED NO_CMAKE_FIND_ROOT_PATH)

file(GLOB files CONFIGURE_DEPENDS test_*.cpp)
add_executable(tests main.cpp ${files})
haarfbm_configure(tests -O0)  # the tests' own code: quicker to run than to optimise
haarfbm_compile_as_one(tests)
target_include_directories(tests SYSTEM PRIVATE ${HAARFBM_DOCTEST_DIR})
target_compile_definitions(tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_link_libraries(tests PRIVATE haarfbm::haarfbm Threads::Threads)

# The caller's own OpenMP regions are tested beside either team.
find_package(OpenMP COMPONENTS CXX)
if(OpenMP_CXX_FOUND)
  target_link_libraries(tests PRIVATE OpenMP::OpenMP_CXX)
endif()
if(BUILD_SHARED_LIBS)  # which does not export it
  target_sources(tests PRIVATE ${PROJECT_SOURCE_DIR}/cpp/src/runtime/machine/container.cpp)
endif()
haarfbm_add_kernels(tests baseline kernels/radius.cpp)
if(HAARFBM_X86)
  haarfbm_add_kernels(tests avx512 kernels/radius.cpp)
endif()

# Each file runs in a process of its own.
foreach(file IN LISTS files)
  cmake_path(GET file STEM name)
  add_test(NAME ${name} COMMAND tests --source-file=*${name}.cpp
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests/data)
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT HAARFBM_PROCESSORS=8 FAIL_REGULAR_EXPRESSION "test cases: +0 ")
endforeach()

if(NOT CMAKE_CXX_FLAGS MATCHES "sanitize")  # which replace operator new themselves
  add_executable(stream_allocations stream_allocations.cpp)
  target_link_libraries(stream_allocations PRIVATE haarfbm::haarfbm)
  add_test(NAME stream_allocations COMMAND stream_allocations)
endif()
