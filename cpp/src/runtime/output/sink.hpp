// Where results go, as plain data that kernels can read.
#pragma once

#include <cstddef>
#include <cstdint>

namespace haarfbm::runtime {

/// Rows of either precision. With both pointers null, nothing is wanted.
struct Sink {
  double* doubles;
  float* floats;
  std::ptrdiff_t row_stride;
  std::ptrdiff_t column_stride;
};

struct Sinks {
  Sink path;
  Sink brownian;
};

enum class Component : std::uint8_t { path, brownian };

/// For each step: the value at its right end, or the change across it.
enum class Quantity : std::uint8_t { values, increments };

}  // namespace haarfbm::runtime
