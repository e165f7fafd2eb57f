add_executable(ornstein_uhlenbeck ornstein_uhlenbeck.cpp)
target_link_libraries(ornstein_uhlenbeck PRIVATE haarfbm::haarfbm)

find_package(OpenMP COMPONENTS CXX)
if(OpenMP_CXX_FOUND)
  target_link_libraries(ornstein_uhlenbeck PRIVATE OpenMP::OpenMP_CXX)
endif()
