foreach(name cursor_cost stream_cost walker_cost)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE haarfbm::haarfbm)
endforeach()
