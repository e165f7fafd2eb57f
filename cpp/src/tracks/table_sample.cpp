// A part of a table, which is enough to learn from.
#include <algorithm>

#include "tracks/table.hpp"

namespace haarfbm::tracks {

TrackTable TrackTable::sample(const Sampling& sampling) const {
  const auto for_each_piece = [&](const auto& visit) {
    for (std::int64_t index = 0; index < count(); ++index) {
      const Track whole = track(index);
      if (!is_fit(whole, sampling.least_steps)) continue;
      const std::int64_t last = sampling.all_pieces ? whole.steps - sampling.least_steps : 0;
      for (std::int64_t first = 0; first <= last; first += sampling.piece_steps)
        visit(whole, first, std::min(sampling.piece_steps, whole.steps - first));
    }
  };
  double total = 0;
  for_each_piece([&](const Track&, auto, auto steps) { total += static_cast<double>(steps); });
  TrackTable part;
  part.fits_error_ = fits_error_;
  part.unit_ = unit_;
  part.error_ = error_;
  part.error_columns_ = error_columns_;
  part.clock_ = clock_;
  part.moving_axes_ = moving_axes_;
  // The golden ratio spreads the choice evenly, and keeps clear of any period in the labels.
  double place = 0;
  for_each_piece([&](const Track& whole, auto first, auto steps) {
    if (place * total < static_cast<double>(sampling.most_steps)) part.append(whole, first, steps);
    place += 0.6180339887498949;
    if (place >= 1) place -= 1;
  });
  return part;
}

void TrackTable::append(const Track& track, std::int64_t first, std::int64_t steps) {
  starts_.push_back(points() + steps + 1);
  for (std::int64_t i = first; i <= first + steps; ++i) {
    frames_.push_back(track.frames[i] - track.frames[first]);
    if (track.times != nullptr) times_.push_back(track.times[i] - track.times[first]);
  }
  for (int axis = 0; axis < axes(); ++axis) {
    const double* changes = track.changes_along(axis) + first;
    changes_.push_back(0);
    changes_.insert(changes_.end(), changes + 1, changes + steps + 1);
    if (track.error_sizes == nullptr || axis >= error_columns_) continue;
    const double* sizes = track.along(axis).error_sizes + first;
    error_sizes_.insert(error_sizes_.end(), sizes, sizes + steps + 1);
  }
}

}  // namespace haarfbm::tracks
