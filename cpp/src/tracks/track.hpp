// One track as the likelihood takes it. Time is in shortest steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "tracks/kernel_table.hpp"

namespace haarfbm::tracks {

/// Up to these, dense algebra is cheaper than the chain.
inline constexpr std::int64_t kMostDenseSteps = 128;
inline constexpr std::int64_t kMostDenseSpan = 1024;
/// And up to this, than the filter that has the cells in its lanes.
inline constexpr std::int64_t kMostUnfilteredSteps = 48;

/// Arrays go by the number of the point.
struct Track {
  std::int64_t span() const { return frames[steps]; }
  double time(std::int64_t point) const {
    return times != nullptr ? times[point] : static_cast<double>(frames[point]);
  }
  double duration(std::int64_t step) const { return time(step) - time(step - 1); }
  double freedom() const { return static_cast<double>(steps * columns); }

  bool is_dense() const { return steps <= kMostDenseSteps && span() <= kMostDenseSpan; }
  /// Whether all steps are alike, in their durations and their errors.
  bool is_uniform() const { return span() == steps && times == nullptr && error_sizes == nullptr; }
  bool suits_filter() const {
    return steps > kMostUnfilteredSteps && times == nullptr && !is_uniform() &&
           span() <= std::min<std::int64_t>(16 * steps, 1 << 24);
  }
  /// Whether it is worth taking with the other tracks of its span.
  bool joins_a_block() const {
    const std::int64_t missing = span() - steps;
    return span() <= kMostDenseSteps && missing <= std::min<std::int64_t>(steps, kMostMissing) &&
           times == nullptr && error_sizes == nullptr;
  }

  DenseTrack dense() const {
    return {steps, columns, frames, changes, error_sizes, times != nullptr};
  }
  const double* changes_along(std::int64_t column) const { return changes + column * (steps + 1); }
  Track along(int axis) const {
    const std::int64_t skipped = error_columns > 1 ? axis * (steps + 1) : 0;
    return {steps, 1, frames, times, changes_along(axis), error_sizes + skipped, 1};
  }
  double squares() const {
    return std::inner_product(changes, changes_along(columns), changes, 0.0);
  }
  bool moves() const {
    return std::any_of(changes, changes_along(columns),
                       [](double x) { return std::abs(x) > 1e-100; });
  }

  std::int64_t steps;          ///< -1 where no row is left
  int columns;                 ///< the axes, or what stands for those of many tracks
  const std::int64_t* frames;  ///< from 0; with `times` they only count the points
  const double* times;         ///< from 0; null where the table's lie on a lattice
  const double* changes;       ///< since the last point, over the table's unit; 0 at the first
  const double* error_sizes;   ///< over the table's error; null if all are 1
  int error_columns;           ///< 1, or the axes
};

}  // namespace haarfbm::tracks
