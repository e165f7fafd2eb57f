// Fits to particle tracks. Each axis is an independent process, seen with an error.
#pragma once

#include <atomic>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include <haarfbm/fit.hpp>

namespace haarfbm {

namespace tracks {
class TrackTable;
}  // namespace tracks

/// A tracker's table, with a row for each point, in any order. A row is left out if its track is
/// negative, or its frame or a coordinate is NaN.
struct Tracks {
  Rows<const double> positions;
  int axes = 0;                          ///< the columns of those: 1, 2 or 3
  const std::int64_t* tracks = nullptr;  ///< each row's, numbered from 0
  Numbers frames;                        ///< whole numbers, one for each row
  /// Standard deviations along an axis: one for all rows, or one for each. Empty means fitted.
  Numbers errors{nullptr, 0};
  /// What a refusal calls a track. Empty means its number.
  std::function<std::string(std::int64_t)> name_of = nullptr;
};

struct TrackOptions {
  double frame_time = 1;
  double exposure = 0;  ///< in the same unit
  double confidence = 0.95;
  /// If it is not null, it counts the tracks that are done.
  std::atomic<std::int64_t>* progress = nullptr;
};

/// Posterior medians, and a central interval. All are NaN for a track of under three points, and
/// for one that never moves.
struct TrackFit {
  std::int64_t points = 0;  ///< the rows that were used
  double hurst = NAN;
  double hurst_low = NAN;
  double hurst_high = NAN;
  double diffusion = NAN;    ///< the D of a mean squared displacement of 2 D t^2H along each axis
  double error = NAN;        ///< where it was given, its root mean square over the track
  bool never_moves = false;  ///< and its errors are not known
};

/// Each track by itself, in the order of their numbers.
HAARFBM_API std::vector<TrackFit> fit_tracks(const Tracks& table, const TrackOptions& options = {},
                                             const Execution& execution = {});

struct PooledOptions {
  double frame_time = 1;
  /// As in FitOptions. With reversion, each track has an unknown centre of its own.
  Process process{};
  std::set<Parameter> fitted{};  // NOLINT(*-redundant-member-init): it spares callers a warning
};

/// As a Fit. Its residuals have a row for each of the table's, and a column for each axis.
class HAARFBM_API PooledFit : public Estimates {
 public:
  /// From estimates that `fit_pooled` found for this table and these options.
  PooledFit(Estimates estimates, const Tracks& table, PooledOptions options,
            const Execution& execution = {});

  /// The rows that were used.
  std::int64_t points() const;
  Interval interval(double confidence = 0.95, const Execution& execution = {}) const;
  Residuals residuals(const Execution& execution = {}) const;
  Variogram variogram(const Execution& execution = {}) const;

 private:
  friend HAARFBM_API PooledFit fit_pooled(const Tracks& table, const PooledOptions& options,
                                          const Execution& execution);

  PooledOptions options_;
  std::shared_ptr<const tracks::TrackTable> table_;
};

/// One model for all tracks, by exact maximum likelihood. Every track of two points counts.
HAARFBM_API PooledFit fit_pooled(const Tracks& table, const PooledOptions& options = {},
                                 const Execution& execution = {});

}  // namespace haarfbm
