#include "tracks/table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "law/choice.hpp"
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

void check_columns(const Tracks& columns) {
  const std::size_t errors = columns.errors.count;
  if (errors > 1 && errors != columns.frames.count)
    refuse("error", "one number, or one for each row", std::to_string(errors));
  if (errors > 0) runtime::check_pointer("error", columns.errors.data);
  if (columns.frames.count == 0) return;
  runtime::check_pointer("positions", columns.positions.data);
  runtime::check_pointer("tracks", columns.tracks);
  runtime::check_pointer("frames", columns.frames.data);
}

/// It refuses a row that would be kept, and cannot be used.
bool is_kept(const Tracks& columns, std::int64_t row) {
  const double frame = columns.frames.data[row];
  bool is_whole = columns.tracks[row] >= 0 && !std::isnan(frame);
  for (int axis = 0; axis < columns.axes; ++axis)
    is_whole = is_whole && !std::isnan(columns.positions(row, axis));
  if (!is_whole) return false;
  if (std::abs(frame) >= 0x1p53)
    refuse("frames", "finite, and below 2**53 in size", in_row(frame, row));
  if (frame != static_cast<double>(static_cast<std::int64_t>(frame))) {
    refuse("frames", "whole numbers (for times, divide by frame_time and round)",
           in_row(frame, row));
  }
  for (int axis = 0; axis < columns.axes; ++axis) {
    const double position = columns.positions(row, axis);
    if (std::abs(position) > 1e100)
      refuse("positions", "finite, and at most 1e100 in size", in_row(position, row));
  }
  return true;
}

}  // namespace

TrackTable::TrackTable(const Tracks& columns, const Execution& execution)
    : axes_(columns.axes),
      given_rows_(static_cast<std::int64_t>(columns.frames.count)),
      fits_error_(columns.errors.count == 0) {
  runtime::Limit{"the number of columns in positions", 1, kMostAxes}.check(axes_);
  check_columns(columns);
  runtime::check_memory("the tracks", 8 * (3.0 + axes_) * static_cast<double>(given_rows_));
  group_rows(columns);
  frames_.resize(points());
  changes_.resize(points() * axes_);
  // On one thread, so that a refusal names the first track that is at fault.
  runtime::parallel_ranges(count(), 4096, {1, execution.poll}, [&](runtime::Range some) {
    for (auto index = some.start; index < some.stop; ++index)
      unit_ = std::max(unit_, fill_track(columns, index));
  });
  if (unit_ == 0) unit_ = 1;
  if (unit_ < 1e-100) refuse("positions", "such that some step is at least 1e-100", show(unit_));
  for (double& change : changes_) change /= unit_;
  take_errors(columns);
}

void TrackTable::group_rows(const Tracks& columns) {
  std::vector<bool> kept(given_rows_);
  std::int64_t last = -1;
  for (std::int64_t row = 0; row < given_rows_; ++row) last = std::max(last, columns.tracks[row]);
  runtime::check_memory("the tracks, which are numbered from 0,", 80 * static_cast<double>(last));
  starts_.assign(last + 2, 0);
  for (std::int64_t row = 0; row < given_rows_; ++row) {
    kept[row] = is_kept(columns, row);
    if (kept[row]) ++starts_[columns.tracks[row] + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  rows_.resize(points());
  std::vector<std::int64_t> next = starts_;
  for (std::int64_t row = 0; row < given_rows_; ++row) {
    if (kept[row]) rows_[next[columns.tracks[row]]++] = row;
  }
}

/// It returns the largest change.
double TrackTable::fill_track(const Tracks& columns, std::int64_t index) {
  const std::int64_t count = starts_[index + 1] - starts_[index];
  std::int64_t* rows = rows_.data() + starts_[index];
  const auto is_earlier = [&](auto a, auto b) {
    return columns.frames.data[a] < columns.frames.data[b];
  };
  if (!std::is_sorted(rows, rows + count, is_earlier)) std::sort(rows, rows + count, is_earlier);
  double largest = 0;
  for (std::int64_t i = 1; i < count; ++i) {
    const auto frame = static_cast<std::int64_t>(columns.frames.data[rows[i]]);
    if (!is_earlier(rows[i - 1], rows[i])) {
      refuse("frames",
             "distinct within a track (labels must differ between movies, and be missing for "
             "untracked spots)",
             "frame " + std::to_string(frame) + " twice in track " +
                 (columns.name_of ? columns.name_of(index) : std::to_string(index)));
    }
    frames_[starts_[index] + i] = frame - static_cast<std::int64_t>(columns.frames.data[rows[0]]);
    for (int axis = 0; axis < axes_; ++axis) {
      const double change = columns.positions(rows[i], axis) - columns.positions(rows[i - 1], axis);
      changes_[starts_[index] * axes_ + axis * count + i] = change;
      largest = std::max(largest, std::abs(change));
    }
  }
  return largest;
}

void TrackTable::take_errors(const Tracks& columns) {
  const Numbers& errors = columns.errors;
  const auto checked = [&](std::int64_t row) {
    const double error = errors.data[row];
    if (error >= 0 && error <= 1e50 * unit_) return error / unit_;
    refuse("error", "'fit', or finite, 0 or more, and at most 1e50 of the largest step",
           errors.count > 1 ? in_row(error, row) : show(error));
  };
  if (errors.count == 1) error_ = checked(0);
  if (errors.count > 1 && points() > 0) {
    error_sizes_.reserve(points());
    for (const std::int64_t row : rows_) error_sizes_.push_back(checked(row));
    error_ = error_sizes_[0];
    if (std::equal(error_sizes_.begin() + 1, error_sizes_.end(), error_sizes_.begin())) {
      error_sizes_ = {};
    } else {
      const double squares =
          std::inner_product(error_sizes_.begin(), error_sizes_.end(), error_sizes_.begin(), 0.0);
      error_ = std::sqrt(squares / static_cast<double>(points()));
    }
  }
  if (error_ < 1e-50) {  // it would change no digit of a result
    error_ = 0;
    error_sizes_ = {};
  }
  for (double& size : error_sizes_) size /= error_;
}

Track TrackTable::track(std::int64_t index) const {
  const std::int64_t start = starts_[index];
  return {starts_[index + 1] - start - 1, axes_, frames_.data() + start,
          changes_.data() + start * axes_,
          error_sizes_.empty() ? nullptr : error_sizes_.data() + start};
}

void check_frame_time(double frame_time, const Process& process) {
  if (std::isnan(frame_time) || frame_time < 1e-50 || frame_time > 1e50) {
    refuse("frame_time", "positive and finite: from 1e-50 to 1e50", show(frame_time));
  }
  process.check();
  if (!law::has_room_for(process.exposure, frame_time, 0)) {
    refuse("exposure", "at most frame_time, " + show(frame_time) + ", and in the same unit",
           show(process.exposure));
  }
  process.check(frame_time);
}

}  // namespace haarfbm::tracks
