#include "tracks/table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "data/series.hpp"
#include "math/cholesky.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::tracks {
namespace {

using runtime::refuse;
using runtime::show;

std::string in_row(double value, std::int64_t row) {
  return show(value) + " in row " + std::to_string(row);
}

/// 0 unless each row has errors of its own.
int errors_in_row(const Tracks& columns) {
  const std::size_t rows = columns.frames.count;
  return columns.errors.count > 1 && rows > 0 ? static_cast<int>(columns.errors.count / rows) : 0;
}

void check_columns(const Tracks& columns) {
  runtime::Limit{"the number of columns in positions", 1, kMostAxes}.check(columns.axes);
  const std::size_t errors = columns.errors.count;
  const std::size_t in_row = std::min(errors_in_row(columns), columns.axes);
  if (errors > 1 && errors != in_row * columns.frames.count)
    refuse("error", "one number, or one for each row or coordinate", std::to_string(errors));
  if (errors > 0) runtime::check_pointer("error", columns.errors.data);
  if (columns.frames.count == 0) return;
  runtime::check_pointer("positions", columns.positions.data);
  runtime::check_pointer("tracks", columns.tracks);
  runtime::check_pointer("frames", columns.frames.data);
}

bool is_usable(const Tracks& columns, int errors, std::int64_t row) {
  const double frame = columns.frames.data[row];
  bool is_whole = columns.tracks[row] >= 0 && std::isfinite(frame);
  for (int axis = 0; axis < columns.axes; ++axis)
    is_whole = is_whole && std::isfinite(columns.positions(row, axis));
  for (std::int64_t i = row * errors; i < (row + 1) * errors; ++i)
    is_whole = is_whole && !(columns.errors.data[i] < 0) && !std::isinf(columns.errors.data[i]);
  if (!is_whole) return false;
  if (std::abs(frame) >= 0x1p53) refuse("frames", "below 2**53 in size", in_row(frame, row));
  for (int axis = 0; axis < columns.axes; ++axis) {
    const double position = columns.positions(row, axis);
    if (std::abs(position) > 1e100)
      refuse("positions", "at most 1e100 in size", in_row(position, row));
  }
  return true;
}

double median_without_nan(std::vector<double> errors) {
  errors.erase(std::remove_if(errors.begin(), errors.end(), [](double x) { return std::isnan(x); }),
               errors.end());
  if (errors.empty()) refuse("error", "a number in some row, along each axis", "only NaN");
  const auto middle = errors.begin() + static_cast<std::ptrdiff_t>(errors.size() / 2);
  std::nth_element(errors.begin(), middle, errors.end());
  return errors.size() % 2 == 1 ? *middle
                                : (*middle + *std::max_element(errors.begin(), middle)) / 2;
}

/// Calls `visit(index, start, points)` for each track.
template <class Visit>
void for_each_track(const std::vector<std::int64_t>& starts, const Execution& execution,
                    const Visit& visit) {
  const auto count = static_cast<std::int64_t>(starts.size()) - 1;
  runtime::parallel_ranges(count, 1024, execution, [&](runtime::Range some) {
    for (auto i = some.start; i < some.stop; ++i) visit(i, starts[i], starts[i + 1] - starts[i]);
  });
}

}  // namespace

TrackTable::TrackTable(const Tracks& columns, double frame_time, const Execution& execution)
    : given_rows_(static_cast<std::int64_t>(columns.frames.count)),
      fits_error_(columns.errors.count == 0) {
  check_columns(columns);
  runtime::check_memory("the tracks", 8 * (4.0 + columns.axes) * static_cast<double>(given_rows_));
  group_rows(columns, execution);
  sort_rows(columns, execution);
  find_axes(columns);
  take_frames(columns, frame_time, execution);
  take_changes(columns, execution);
  take_errors(columns);
  for (std::int64_t index = 0; index < count(); ++index) {
    if (track(index).steps > 0 && !is_fit(track(index), 1)) report_.still_tracks.push_back(index);
  }
  report_.velocity.resize(columns.axes);
  if (columns.drops_drift) take_out_drift(columns, execution);
}

void TrackTable::group_rows(const Tracks& columns, const Execution& execution) {
  std::vector<std::uint8_t> kept(given_rows_);
  std::int64_t last = -1;
  for (std::int64_t row = 0; row < given_rows_; ++row) last = std::max(last, columns.tracks[row]);
  runtime::check_memory("the tracks, which are numbered from 0,", 80 * static_cast<double>(last));
  starts_.assign(last + 2, 0);
  const int errors = errors_in_row(columns);
  runtime::parallel_ranges(given_rows_, 1 << 14, execution, [&](runtime::Range some) {
    for (auto row = some.start; row < some.stop; ++row)
      kept[row] = is_usable(columns, errors, row) ? 1 : 0;
  });
  // A tracker mostly writes a track's rows together, so they are taken in runs.
  const auto for_each_run = [&](const auto& visit) {
    for (std::int64_t row = 0, end = 1; row < given_rows_; row = end++) {
      if (kept[row] == 0) continue;
      while (end < given_rows_ && kept[end] != 0 && columns.tracks[end] == columns.tracks[row])
        ++end;
      visit(columns.tracks[row], row, end - row);
    }
  };
  for_each_run([&](auto track, auto /*row*/, auto rows) { starts_[track + 1] += rows; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  rows_.resize(points());
  std::vector<std::int64_t> next = starts_;
  for_each_run([&](auto track, auto row, auto rows) {
    std::iota(rows_.begin() + next[track], rows_.begin() + next[track] + rows, row);
    next[track] += rows;
  });
}

/// It drops the rows that repeat others, and the tracks that split.
void TrackTable::sort_rows(const Tracks& columns, const Execution& execution) {
  const double* frames = columns.frames.data;
  const auto is_repeat = [&](std::int64_t a, std::int64_t b) {
    bool is_same = frames[a] == frames[b];
    for (int axis = 0; is_same && axis < columns.axes; ++axis)
      is_same = columns.positions(a, axis) == columns.positions(b, axis);
    return is_same;
  };
  const auto is_not_earlier = [&](std::int64_t a, std::int64_t b) {
    return frames[a] >= frames[b];
  };
  std::vector<std::int64_t> kept(count());  // below 0 for a track that splits
  for_each_track(starts_, execution, [&](auto index, auto start, auto points) {
    std::int64_t* rows = rows_.data() + start;
    kept[index] = points;
    if (std::adjacent_find(rows, rows + points, is_not_earlier) == rows + points) return;
    std::sort(rows, rows + points,
              [&](auto a, auto b) { return std::pair(frames[a], a) < std::pair(frames[b], b); });
    std::int64_t* end = std::unique(rows, rows + points, is_repeat);
    kept[index] = std::adjacent_find(rows, end, is_not_earlier) == end ? end - rows : rows - end;
  });
  report_.lost_rows = given_rows_;
  std::int64_t end = 0;
  for (std::int64_t index = 0; index < count(); ++index) {
    const std::int64_t start = std::exchange(starts_[index], end);
    if (kept[index] < 0) report_.split_tracks.push_back(index);
    report_.lost_rows -= std::abs(kept[index]);
    for (std::int64_t i = 0; start > starts_[index] && i < kept[index]; ++i)
      rows_[end + i] = rows_[start + i];
    end += std::max<std::int64_t>(0, kept[index]);
  }
  rows_.resize(starts_.back() = end);
}

void TrackTable::find_axes(const Tracks& columns) {
  for (int axis = 0; axis < columns.axes; ++axis) {
    const auto is_move = [&](std::int64_t a, std::int64_t b) {
      return columns.tracks[a] == columns.tracks[b] &&
             columns.positions(a, axis) != columns.positions(b, axis);
    };
    if (!columns.drops_still_axes ||
        std::adjacent_find(rows_.begin(), rows_.end(), is_move) != rows_.end())
      moving_axes_.push_back(axis);
  }
  if (moving_axes_.empty()) {
    moving_axes_.resize(columns.axes);
    std::iota(moving_axes_.begin(), moving_axes_.end(), 0);
  }
}

void TrackTable::take_frames(const Tracks& columns, double frame_time, const Execution& execution) {
  const auto frame = [&](std::int64_t point) { return columns.frames.data[rows_[point]]; };
  times_.resize(points());
  for_each_track(starts_, execution, [&](auto /*index*/, auto start, auto points) {
    for (auto i = start + 1; i < start + points; ++i) times_[i] = frame(i) - frame(i - 1);
  });
  const bool are_whole = std::all_of(times_.begin(), times_.end(), [](double duration) {
    return duration == static_cast<double>(static_cast<std::int64_t>(duration));
  });
  clock_ = Clock::of(times_, frame_time, are_whole);
  frames_.resize(points());
  for_each_track(starts_, execution, [&](auto /*index*/, auto start, auto points) {
    for (auto i = start + 1; i < start + points; ++i) {
      const bool is_single = !clock_.is_lattice || times_[i] < 1.5 * clock_.step;
      frames_[i] = frames_[i - 1] + (is_single ? 1 : std::llround(times_[i] / clock_.step));
      if (!clock_.is_lattice) times_[i] = (frame(i) - frame(start)) / clock_.step;
    }
  });
  if (clock_.is_lattice) times_ = std::vector<double>();
}

void TrackTable::take_changes(const Tracks& columns, const Execution& execution) {
  changes_.resize(points() * axes());
  for_each_track(starts_, execution, [&](auto /*index*/, auto start, auto points) {
    double* out = changes_.data() + start * axes();
    const std::int64_t* rows = rows_.data() + start;
    for (const int axis : moving_axes_) {
      for (std::int64_t i = 1; i < points; ++i)
        out[i] = columns.positions(rows[i], axis) - columns.positions(rows[i - 1], axis);
      out += points;
    }
  });
  unit_ = data::largest_in_size(changes_);
  if (unit_ == 0) unit_ = 1;
  if (unit_ < 1e-100) refuse("positions", "such that some step is at least 1e-100", show(unit_));
  for (double& change : changes_) change /= unit_;
}

double TrackTable::checked_error(double error) const {
  if (error >= 0 && error <= 1e50 * unit_) return error / unit_;
  refuse("error", "'fit', or finite, 0 or more, and at most 1e50 of the largest step", show(error));
}

void TrackTable::take_error_column(const double* errors, int stride, int axis) {
  std::vector<double> column(points());
  for (std::int64_t i = 0; i < points(); ++i) column[i] = errors[rows_[i] * stride];
  const double median = median_without_nan(column);
  for_each_track(starts_, {1}, [&](auto /*index*/, auto start, auto points) {
    double* sizes = error_sizes_.data() + start * error_columns_ + axis * points;
    for (std::int64_t i = 0; i < points; ++i)
      sizes[i] = checked_error(std::isnan(column[start + i]) ? median : column[start + i]);
  });
}

void TrackTable::take_errors(const Tracks& columns) {
  constexpr double kLeastError = 1e-50;  // a smaller one would change no digit of a result
  if (columns.errors.count == 1 && checked_error(columns.errors.data[0]) >= kLeastError)
    error_ = columns.errors.data[0] / unit_;
  const int given = errors_in_row(columns);
  if (given == 0 || points() == 0) return;
  if (given > 1 && given != columns.axes && given != axes())
    refuse("error", "one column, or one for each axis", std::to_string(given) + " columns");
  error_columns_ = given > 1 ? axes() : 1;
  error_sizes_.resize(points() * error_columns_);
  for (int axis = 0; axis < error_columns_; ++axis) {
    const int from = given > error_columns_ ? moving_axes_[axis] : axis;
    take_error_column(columns.errors.data + from, given, axis);
  }
  const bool are_equal =
      std::equal(error_sizes_.begin() + 1, error_sizes_.end(), error_sizes_.begin());
  error_ = are_equal ? error_sizes_[0]
                     : std::sqrt(math::inner(error_sizes_, error_sizes_) /
                                 static_cast<double>(error_sizes_.size()));
  if (error_ < kLeastError) error_ = 0;
  if (are_equal || error_ == 0) {
    error_sizes_ = std::vector<double>();
    error_columns_ = 1;
  }
  for (double& size : error_sizes_) size /= error_;
}

Track TrackTable::track(std::int64_t index) const {
  const std::int64_t start = starts_[index];
  return {starts_[index + 1] - start - 1,
          axes(),
          frames_.data() + start,
          times_.empty() ? nullptr : times_.data() + start,
          changes_.data() + start * axes(),
          error_sizes_.empty() ? nullptr : error_sizes_.data() + start * error_columns_,
          error_columns_};
}

void check_enough(const TrackTable& table, std::int64_t tracks, std::int64_t points) {
  std::int64_t moving = 0;
  std::int64_t most = 0;
  for (std::int64_t index = 0; index < table.count(); ++index) {
    const Track track = table.track(index);
    most = std::max(most, track.steps + 1);
    moving += track.steps > 0 && track.moves() ? 1 : 0;
  }
  if (const std::size_t split = table.report().split_tracks.size(); most < points) {
    const std::string cause =
        ", and " + std::to_string(split) +
        " tracks with two places in one frame (labels must differ between movies)";
    refuse("tracks",
           "such that one has at least " + std::to_string(points) + " points for this fit",
           "at most " + std::to_string(most) + (split > 0 ? cause : ""));
  }
  if (moving == 0) refuse("positions", "such that some track moves", "none that does");
  if (moving < tracks)
    refuse("populations", "at most the tracks that move, " + std::to_string(moving),
           std::to_string(tracks));
}

}  // namespace haarfbm::tracks
