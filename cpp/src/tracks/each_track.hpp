// The posterior of every track of a table.
#pragma once

#include <atomic>
#include <cstdint>

#include "tracks/table.hpp"

namespace haarfbm::tracks {

/// The order of a track's results, which are in the caller's units.
enum class TrackField : std::uint8_t {
  points,
  hurst,
  hurst_low,
  hurst_high,
  diffusion,
  error,
  count
};

struct TrackRequest {
  Camera camera;
  bool fits_error;
  double confidence;
  Rows<double> out;  ///< a row for each track
  std::atomic<std::int64_t>* done;
};

/// A track of under three points gets NaN, and so does one that never moves, unless its errors are
/// known.
HAARFBM_INTERNAL void fit_each(const TrackTable& table, const TrackRequest& request,
                               const Execution& execution);

}  // namespace haarfbm::tracks
