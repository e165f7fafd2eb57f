cmake_minimum_required(VERSION 3.21)
project(ornstein_uhlenbeck LANGUAGES CXX)

# By itself: cmake -S . -B build -Dhaarfbm_DIR="$(haarfbm config --cmake-dir)"
if(NOT TARGET haarfbm::haarfbm)
  find_package(haarfbm 1.3 REQUIRED)
endif()

foreach(name ornstein_uhlenbeck own_threads reflected_walkers)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE haarfbm::haarfbm)
endforeach()

find_package(OpenMP COMPONENTS CXX)
if(OpenMP_CXX_FOUND)
  target_link_libraries(own_threads PRIVATE OpenMP::OpenMP_CXX)
endif()
