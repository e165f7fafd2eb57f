// A tracker's table as the likelihood takes it: checked, and in the order of tracks and frames.
#pragma once

#include <cstdint>
#include <vector>

#include <haarfbm/tracks.hpp>

#include "tracks/clock.hpp"
#include "tracks/track.hpp"

namespace haarfbm::tracks {

class TrackTable {
 public:
  TrackTable(const Tracks& columns, double frame_time, const Execution& execution);

  /// An even sample of about `most_steps`, from tracks that move and have `least_steps`. Those that
  /// are longer than a piece give their first one, or `all_pieces`. It has no rows and no report.
  struct Sampling {
    std::int64_t least_steps;
    std::int64_t piece_steps;
    bool all_pieces;
    std::int64_t most_steps;
  };
  TrackTable sample(const Sampling& sampling) const;

  std::int64_t count() const { return static_cast<std::int64_t>(starts_.size()) - 1; }
  Track track(std::int64_t index) const;
  /// Whether a track has those steps, and a likelihood with a maximum.
  bool is_fit(const Track& track, std::int64_t least_steps) const {
    return track.steps >= least_steps && (error_ > 0 || track.moves());
  }
  /// Where a track's points stood in the columns.
  const std::int64_t* rows_of(std::int64_t index) const { return rows_.data() + starts_[index]; }

  const Clock& clock() const { return clock_; }
  /// The columns of the positions that count.
  const std::vector<int>& moving_axes() const { return moving_axes_; }
  int axes() const { return static_cast<int>(moving_axes_.size()); }
  std::int64_t given_rows() const { return given_rows_; }
  int given_axes() const { return static_cast<int>(report_.velocity.size()); }
  std::int64_t points() const { return starts_.back(); }
  const TableReport& report() const { return report_; }
  bool fits_error() const { return fits_error_; }
  /// The largest change, or 1 if there is none.
  double unit() const { return unit_; }
  /// Of the errors that were given, the root mean square over the unit.
  double error() const { return error_; }

 private:
  TrackTable() = default;
  void group_rows(const Tracks& columns, const Execution& execution);
  void sort_rows(const Tracks& columns, const Execution& execution);
  void find_axes(const Tracks& columns);
  void take_frames(const Tracks& columns, double frame_time, const Execution& execution);
  void take_changes(const Tracks& columns, const Execution& execution);
  void take_out_drift(const Tracks& columns, const Execution& execution);
  double checked_error(double error) const;
  void take_error_column(const double* errors, int stride, int axis);
  void take_errors(const Tracks& columns);
  void append(const Track& track, std::int64_t first, std::int64_t steps);

  std::int64_t given_rows_ = 0;
  bool fits_error_ = true;
  double unit_ = 0;
  double error_ = 0;
  int error_columns_ = 1;
  Clock clock_;
  TableReport report_;
  std::vector<int> moving_axes_;
  std::vector<std::int64_t> starts_{0};
  std::vector<std::int64_t> rows_;
  std::vector<std::int64_t> frames_;
  std::vector<double> times_;
  std::vector<double> changes_;
  std::vector<double> error_sizes_;
};

/// Refuses a table with fewer tracks that move, or without one that has so many points.
void check_enough(const TrackTable& table, std::int64_t tracks, std::int64_t points);

}  // namespace haarfbm::tracks
