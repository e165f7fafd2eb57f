// A sampler's times: the chain's steps between the distinct ones, and the columns of each.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include <haarfbm/sampler.hpp>

#include "chain/model.hpp"
#include "runtime/internal.hpp"
#include "runtime/output/sink.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::sampler {

/// Rounding in a table grows with the length. Past this, the steady filter or the tree serves.
inline constexpr std::int64_t kMostChainSteps = 1 << 20;

enum class Start : std::uint8_t { at_zero, stationary };

/// Step k leads from point k to point k + 1. Point 0 is time 0, or for a stationary start the
/// whole past.
class Timeline {
 public:
  /// An endless one has the steps of the longest steady filter.
  Timeline(std::int64_t steps, const SamplerOptions& options, Start start);
  Timeline(Numbers times, Start start);

  const chain::Steps& steps() const { return steps_; }
  bool is_grid() const { return is_grid_; }
  bool is_endless() const { return is_endless_; }
  bool fits_chain() const { return finite_steps() <= kMostChainSteps; }
  std::int64_t finite_steps() const { return steps_.count - (steps_.begins_stationary ? 1 : 0); }
  double last_time() const { return last_time_; }
  /// The time that the finite steps cover.
  double span() const { return span_; }
  std::vector<double> times() const;

  void check_has_end() const;
  /// For increments, it refuses times that decrease.
  HAARFBM_INTERNAL std::int64_t columns(runtime::Quantity quantity) const;

  /// Where the steps lie side by side in a row, the column of step 0. It may be -1.
  std::optional<std::int64_t> first_column(runtime::Quantity quantity) const;

  /// The places, among the sorted times, of those that equal a point.
  runtime::Range places_of(std::int64_t point) const {
    if (!is_grid_) return {starts_[point], starts_[point + 1]};
    const std::int64_t stop = steps_.begins_stationary ? point : point + 1;
    return {std::max<std::int64_t>(0, stop - 1), stop};
  }
  std::int64_t point_at(std::int64_t place) const {
    if (is_grid_) return steps_.begins_stationary ? place + 1 : place;
    return std::upper_bound(starts_.begin(), starts_.end(), place) - starts_.begin() - 1;
  }
  /// A value's column is that of its time. An increment's is one less: that of the time before.
  std::int64_t column_at(std::int64_t place) const {
    return order_.empty() ? place : order_[place];
  }

 private:
  void find_steps();
  void check_has_increments() const;

  chain::Steps steps_{};
  bool is_grid_;
  bool is_endless_ = false;
  std::int64_t count_;
  double dt_ = 0;  // if it was given
  double last_time_ = 0;
  double span_ = 0;
  std::vector<double> times_;
  std::vector<std::int64_t> order_;  // empty if the times never decrease
  std::vector<std::int64_t> starts_;
};

}  // namespace haarfbm::sampler
