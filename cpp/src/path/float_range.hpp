// Whether what is asked of a path fits float32.
#pragma once

#include <cmath>

#include <haarfbm/sample_path.hpp>

#include "path/times.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm::path {

struct Wanted {
  bool path;
  bool brownian;
};

/// For changes over at most `duration`.
inline void check_floats(const SamplePath& batch, double duration, Wanted wanted) {
  if (wanted.path) runtime::check_fits_floats(std::pow(duration, batch.hurst()));
  if (wanted.brownian) runtime::check_fits_floats(std::sqrt(duration));
}

inline void check_floats(const SamplePath& batch, Window window, Quantity quantity, Wanted wanted) {
  const std::int64_t steps = quantity == Quantity::values ? window.stop - 1 : 1;
  check_floats(batch, grid_time(batch.options().horizon, steps, window.n), wanted);
}

}  // namespace haarfbm::path
