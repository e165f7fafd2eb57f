if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang|IntelLLVM")
  message(FATAL_ERROR "haarfbm needs the vector extensions of g++ or clang; on Windows, use clang-cl")
endif()

include(CheckCXXSourceCompiles)
include(GNUInstallDirs)

# Asked of the compiler, since CMAKE_SYSTEM_PROCESSOR misleads in cross builds.
check_cxx_source_compiles("
  #ifndef __x86_64__
  #error
  #endif
  int main() {}" HAARFBM_X86)

# A Python package carries the core inside its one module.
set(python_build OFF)
if(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  set(python_build ON)
  set(BUILD_SHARED_LIBS OFF)
  set(CMAKE_CXX_VISIBILITY_PRESET hidden)
endif()

# Everything set here is private to the target.
function(haarfbm_configure target)
  # The kernels fuse by hand, so that every route to a value gives the same bits.
  set(flags -fno-fast-math -ffp-contract=off -fno-math-errno ${ARGN})
  if(HAARFBM_WERROR)
    list(APPEND flags -Wall -Wextra -Wshadow -Werror)
  endif()
  if(MSVC)
    list(TRANSFORM flags PREPEND "/clang:")
  endif()
  target_compile_options(${target} PRIVATE ${flags})
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target} PRIVATE
    ${PROJECT_SOURCE_DIR}/cpp/src ${PROJECT_SOURCE_DIR}/cpp/include)
  if(HAARFBM_X86)
    target_compile_definitions(${target} PRIVATE HAARFBM_X86)
  endif()
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
endfunction()

add_library(haarfbm
  src/math/hurst.cpp
  src/math/legendre.cpp
  src/math/quadrature.cpp
  src/path/build_tables.cpp
  src/path/cell_basis.cpp
  src/path/cursor.cpp
  src/path/first_passage.cpp
  src/path/fold_leaf.cpp
  src/path/functional.cpp
  src/path/grid.cpp
  src/path/points.cpp
  src/path/sample_path.cpp
  src/path/times.cpp
  src/path/to_series.cpp
  src/path/weights.cpp
  src/runtime/checks.cpp
  src/runtime/info.cpp
  src/runtime/isa.cpp
  src/runtime/parallel.cpp
  src/series/direct_sum.cpp
  src/series/distant_past.cpp
  src/series/fast_sum.cpp
  src/series/haar_series.cpp
  src/series/inner_product.cpp
  src/series/multipoles.cpp
  src/series/problem.cpp
  src/series/schedule.cpp
  src/series/step_function.cpp
  src/series/terms_for.cpp
  src/series/truncation.cpp)
add_library(haarfbm::haarfbm ALIAS haarfbm)
haarfbm_configure(haarfbm)
target_compile_definitions(haarfbm PRIVATE HAARFBM_VERSION="${PROJECT_VERSION}")
target_include_directories(haarfbm INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(haarfbm PROPERTIES
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  WINDOWS_EXPORT_ALL_SYMBOLS ON)

function(haarfbm_add_kernels isa)
  add_library(haarfbm_${isa} OBJECT src/path/kernels.cpp src/series/kernels.cpp)
  haarfbm_configure(haarfbm_${isa} ${ARGN})
  target_compile_definitions(haarfbm_${isa} PRIVATE HAARFBM_TARGET_${isa})
  target_sources(haarfbm PRIVATE $<TARGET_OBJECTS:haarfbm_${isa}>)
endfunction()

haarfbm_add_kernels(baseline)
if(HAARFBM_X86)
  haarfbm_add_kernels(avx2 -mavx2 -mfma)
  haarfbm_add_kernels(avx512 -mavx512f -mavx512dq -mfma)
endif()

set(HAARFBM_USES_OPENMP OFF)
if(HAARFBM_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    set(HAARFBM_USES_OPENMP ON)
    target_link_libraries(haarfbm PRIVATE OpenMP::OpenMP_CXX)
  endif()
endif()

if(python_build)
  add_subdirectory(bindings)
elseif(HAARFBM_INSTALL)
  include(cmake/install.cmake)
endif()
