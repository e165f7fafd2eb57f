add_executable(cursor_cost cursor_cost.cpp)
target_link_libraries(cursor_cost PRIVATE haarfbm::haarfbm)
