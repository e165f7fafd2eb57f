cmake_minimum_required(VERSION 3.21)
project(ornstein_uhlenbeck LANGUAGES CXX)

# By itself: cmake -S . -B build -Dhaarfbm_DIR="$(haarfbm config --cmake-dir)"
if(NOT TARGET haarfbm::haarfbm)
  find_package(haarfbm 1.2 REQUIRED)
endif()

add_executable(ornstein_uhlenbeck ornstein_uhlenbeck.cpp)
target_link_libraries(ornstein_uhlenbeck PRIVATE haarfbm::haarfbm)

add_executable(own_threads own_threads.cpp)
target_link_libraries(own_threads PRIVATE haarfbm::haarfbm)
find_package(OpenMP COMPONENTS CXX)
if(OpenMP_CXX_FOUND)
  target_link_libraries(own_threads PRIVATE OpenMP::OpenMP_CXX)
endif()
