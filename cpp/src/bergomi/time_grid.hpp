// The grid for some times: it holds each, and no step before a time T is longer than T / steps.
#pragma once

#include <cstdint>
#include <vector>

#include <haarfbm/common.hpp>

#include "runtime/threads/parallel.hpp"

namespace haarfbm::bergomi {

/// One of the distinct times.
struct Stop {
  std::int64_t point;
  runtime::Range places;  ///< in `order`, of the times that equal it
};

struct TimeGrid {
  /// Times that differ by rounding alone count as one.
  TimeGrid(Numbers times, std::int64_t steps);

  std::int64_t steps() const { return static_cast<std::int64_t>(points.size()) - 1; }

  std::vector<std::int64_t> order;  ///< of the times, ascending
  std::vector<Stop> stops;
  std::vector<double> points{0};
  /// For each step. From each stop on, every other one begins a coarse step, and the rest have 0.
  std::vector<double> coarse_durations;
  bool is_even = true;
};

}  // namespace haarfbm::bergomi
