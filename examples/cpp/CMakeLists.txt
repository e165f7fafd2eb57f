cmake_minimum_required(VERSION 3.21)
project(ornstein_uhlenbeck LANGUAGES CXX)

# By itself: cmake -S . -B build -Dhaarfbm_DIR="$(haarfbm config --cmake-dir)"
if(NOT TARGET haarfbm::haarfbm)
  find_package(haarfbm 1.1 REQUIRED)
endif()

add_executable(ornstein_uhlenbeck ornstein_uhlenbeck.cpp)
target_link_libraries(ornstein_uhlenbeck PRIVATE haarfbm::haarfbm)
