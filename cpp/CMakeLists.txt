if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang|IntelLLVM")
  message(FATAL_ERROR "haarfbm needs the vector extensions of g++ or clang; on Windows, use "
    "clang-cl: pass -T ClangCL to CMake, or set CMAKE_ARGS=-T ClangCL for pip")
endif()

include(CheckCXXSourceCompiles)
include(GNUInstallDirs)

# Asked of the compiler, since CMAKE_SYSTEM_PROCESSOR misleads in cross builds.
check_cxx_source_compiles("
  #ifndef __x86_64__
  #error
  #endif
  int main() {}" HAARFBM_X86)

# The Python package carries the headers, and the shared library that its own module runs on.
set(python_build OFF)
if(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  set(python_build ON)
  set(BUILD_SHARED_LIBS ON)
  set(CMAKE_INSTALL_BINDIR haarfbm)  # Windows finds a DLL beside the module
  set(CMAKE_INSTALL_LIBDIR haarfbm/lib)
  set(CMAKE_INSTALL_INCLUDEDIR haarfbm/include)
endif()

# Everything set here is private to the target.
function(haarfbm_configure target)
  # The kernels fuse by hand, so that every route to a value gives the same bits.
  set(flags -fno-fast-math -ffp-contract=off -fno-math-errno ${ARGN})
  if(HAARFBM_WERROR)
    list(APPEND flags -Wall -Wextra -Wshadow -Werror)
  endif()
  if(WIN32 AND HAARFBM_X86 AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    list(APPEND flags -Wa,-muse-unaligned-vector-move)  # g++ cannot align the stack for AVX there
  endif()
  if(MSVC)
    list(TRANSFORM flags PREPEND "/clang:")
    # Otherwise a std::mutex crashes where the process has loaded an older msvcp140.dll.
    target_compile_definitions(${target} PRIVATE _DISABLE_CONSTEXPR_MUTEX_CONSTRUCTOR)
  endif()
  target_compile_options(${target} PRIVATE ${flags})
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target} PRIVATE
    ${PROJECT_SOURCE_DIR}/cpp/src ${PROJECT_SOURCE_DIR}/cpp/include)
  if(HAARFBM_X86)
    target_compile_definitions(${target} PRIVATE HAARFBM_X86)
  endif()
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
endfunction()

# Most of a small file's time goes on the same headers and templates as its neighbours'.
function(haarfbm_compile_as_one target)
  if(NOT DEFINED CMAKE_UNITY_BUILD)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endfunction()

# The folder decides: kernels/ is compiled for each instruction set, and all else once.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp c_api/*.cpp)
file(GLOB kernel_sources CONFIGURE_DEPENDS src/*/kernels/*.cpp)
list(REMOVE_ITEM sources ${kernel_sources})
list(FILTER sources EXCLUDE REGEX "_team\\.cpp$")

add_library(haarfbm ${sources})
add_library(haarfbm::haarfbm ALIAS haarfbm)
haarfbm_configure(haarfbm)
haarfbm_compile_as_one(haarfbm)
target_compile_definitions(haarfbm PRIVATE HAARFBM_VERSION="${PROJECT_VERSION}")
target_include_directories(haarfbm INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(haarfbm PROPERTIES SOVERSION ${PROJECT_VERSION_MAJOR})
if(NOT python_build)  # a wheel can hold no links, so there the file has the soname
  set_target_properties(haarfbm PROPERTIES VERSION ${PROJECT_VERSION})
endif()
if(BUILD_SHARED_LIBS AND WIN32)
  target_compile_definitions(haarfbm PRIVATE HAARFBM_BUILDING_DLL)
elseif(BUILD_SHARED_LIBS AND CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  target_compile_options(haarfbm PRIVATE -fno-semantic-interposition)  # so exports can be inlined
  set(exports ${CMAKE_CURRENT_BINARY_DIR}/exports.map)
  configure_file(cmake/exports.map.in ${exports})
  target_link_options(haarfbm PRIVATE "LINKER:--version-script=${exports}")
  set_target_properties(haarfbm PROPERTIES LINK_DEPENDS ${exports})
endif()

# Adds the sources after `isa` to `target`, compiled for that instruction set.
function(haarfbm_add_kernels target isa)
  set(avx2_flags -mavx2 -mfma)
  set(avx512_flags -mavx512f -mavx512dq -mavx512vl -mfma)
  # Otherwise g++ copies vectors in pieces of 16 bytes, and the next load waits for them.
  set(has_move_max "$<AND:$<CXX_COMPILER_ID:GNU>,$<VERSION_GREATER_EQUAL:$<CXX_COMPILER_VERSION>,12>>")
  list(APPEND avx2_flags "$<${has_move_max}:-mmove-max=256$<SEMICOLON>-mstore-max=256>")
  list(APPEND avx512_flags "$<${has_move_max}:-mmove-max=512$<SEMICOLON>-mstore-max=512>")
  add_library(${target}_${isa} OBJECT ${ARGN})
  haarfbm_configure(${target}_${isa} ${${isa}_flags})
  target_compile_definitions(${target}_${isa} PRIVATE HAARFBM_TARGET_${isa})
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_${isa}>)
endfunction()

haarfbm_add_kernels(haarfbm baseline ${kernel_sources})
if(HAARFBM_X86)
  haarfbm_add_kernels(haarfbm avx2 ${kernel_sources})
  haarfbm_add_kernels(haarfbm avx512 ${kernel_sources})
endif()

find_package(Threads REQUIRED)
target_link_libraries(haarfbm PRIVATE Threads::Threads)
if(HAARFBM_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
endif()
if(HAARFBM_OPENMP AND OpenMP_CXX_FOUND)
  set(HAARFBM_USES_OPENMP ON)
  add_library(haarfbm_team OBJECT src/runtime/threads/openmp_team.cpp)
  target_link_libraries(haarfbm_team PRIVATE OpenMP::OpenMP_CXX)
  target_link_libraries(haarfbm PRIVATE $<LINK_ONLY:OpenMP::OpenMP_CXX>)
else()
  set(HAARFBM_USES_OPENMP OFF)
  add_library(haarfbm_team OBJECT src/runtime/threads/standard_team.cpp)
endif()
haarfbm_configure(haarfbm_team)
target_sources(haarfbm PRIVATE $<TARGET_OBJECTS:haarfbm_team>)

if(python_build)
  add_subdirectory(bindings)
endif()
if(python_build OR HAARFBM_INSTALL)
  include(cmake/install.cmake)
endif()
