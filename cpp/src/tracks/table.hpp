// A tracker's table as the likelihood takes it: checked, and in the order of tracks and frames.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <haarfbm/tracks.hpp>

#include "tracks/kernel_table.hpp"

namespace haarfbm::tracks {

/// Up to these, dense algebra is cheaper than the chain.
inline constexpr std::int64_t kMostDenseSteps = 128;
inline constexpr std::int64_t kMostDenseSpan = 1024;

/// Arrays go by the number of the point.
struct Track {
  std::int64_t span() const { return frames[steps]; }
  bool has_gaps() const { return span() > steps; }
  bool is_dense() const { return steps <= kMostDenseSteps && span() <= kMostDenseSpan; }
  /// Whether all steps are alike, in their durations and their errors.
  bool is_uniform() const { return !has_gaps() && error_sizes == nullptr; }
  /// Whether it is worth taking with the other tracks of its span.
  bool joins_a_block() const {
    const std::int64_t missing = span() - steps;
    return span() <= kMostDenseSteps && missing <= std::min<std::int64_t>(steps, kMostMissing) &&
           error_sizes == nullptr;
  }
  DenseTrack dense() const {
    return {static_cast<int>(steps), columns, frames, changes, error_sizes};
  }
  const double* changes_along(std::int64_t column) const { return changes + column * (steps + 1); }

  std::int64_t steps;          ///< -1 where no row is left
  int columns;                 ///< the axes, or what stands for those of many tracks
  const std::int64_t* frames;  ///< from 0
  const double* changes;       ///< since the last point, over the table's unit; 0 at the first
  const double* error_sizes;   ///< over the table's error; null if all are 1
};

class TrackTable {
 public:
  TrackTable(const Tracks& columns, const Execution& execution);

  std::int64_t count() const { return static_cast<std::int64_t>(starts_.size()) - 1; }
  Track track(std::int64_t index) const;
  /// Where a track's points stood in the columns.
  const std::int64_t* rows_of(std::int64_t index) const { return rows_.data() + starts_[index]; }

  int axes() const { return axes_; }
  std::int64_t given_rows() const { return given_rows_; }
  std::int64_t points() const { return starts_.back(); }
  bool fits_error() const { return fits_error_; }
  /// The largest change, or 1 if there is none.
  double unit() const { return unit_; }
  /// Of the errors that were given, the root mean square over the unit.
  double error() const { return error_; }

 private:
  void group_rows(const Tracks& columns);
  double fill_track(const Tracks& columns, std::int64_t index);
  void take_errors(const Tracks& columns);

  int axes_;
  std::int64_t given_rows_;
  bool fits_error_;
  double unit_ = 0;
  double error_ = 0;
  std::vector<std::int64_t> starts_;
  std::vector<std::int64_t> rows_;
  std::vector<std::int64_t> frames_;
  std::vector<double> changes_;
  std::vector<double> error_sizes_;
};

/// Refuses also a process that does not go with it.
void check_frame_time(double frame_time, const Process& process);

}  // namespace haarfbm::tracks
