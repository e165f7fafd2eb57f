find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

# NO_EXTRAS: link-time optimisation has nothing to gain across the kernel tables.
pybind11_add_module(_core NO_EXTRAS
  bergomi.cpp blocks.cpp data.cpp execution.cpp fit.cpp law.cpp module.cpp path.cpp sampler.cpp
  search.cpp series.cpp stream.cpp tracks.cpp)
haarfbm_configure(_core)
haarfbm_compile_as_one(_core)
target_compile_definitions(_core PRIVATE
  HAARFBM_VERSION="${PROJECT_VERSION}"
  HAARFBM_LIBRARY="$<$<NOT:$<BOOL:${WIN32}>>:lib/>$<TARGET_FILE_NAME:haarfbm>")
set_target_properties(_core PROPERTIES
  INSTALL_RPATH $<IF:$<BOOL:${APPLE}>,@loader_path,$ORIGIN>/lib)
target_link_libraries(_core PRIVATE haarfbm)
install(TARGETS _core DESTINATION haarfbm)
