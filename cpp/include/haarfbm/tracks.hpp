// Fits to particle tracks. Each axis is an independent process, seen with an error.
#pragma once

#include <atomic>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include <haarfbm/fit.hpp>

namespace haarfbm {

namespace tracks {
class TrackTable;
}  // namespace tracks

/// A tracker's table, with a row for each point, in any order. A row is left out if its track is
/// negative, if its frame or a coordinate is not finite, if its error is negative or infinite, or
/// if it repeats another row.
struct Tracks {
  Rows<const double> positions;
  int axes = 0;                          ///< the columns of those: 1, 2 or 3
  const std::int64_t* tracks = nullptr;  ///< each row's, numbered from 0
  Numbers frames;                        ///< whole numbers or real times, one for each row
  /// Standard deviations along an axis: one for all rows, or one for each, or row by row one for
  /// each axis. NaN stands for the median of the others. Empty means fitted.
  Numbers errors{nullptr, 0};
  bool drops_drift = true;       ///< whether a drift that all tracks share is taken out
  bool drops_still_axes = true;  ///< whether an axis along which nothing moves is none
};

/// What the fits made of a table.
struct TableReport {
  std::int64_t lost_rows = 0;
  /// Those with two places in one frame, as where a track splits or merges. They are left out.
  std::vector<std::int64_t> split_tracks;
  /// Those that never move. They have no estimates of their own, unless their errors are known.
  std::vector<std::int64_t> still_tracks;
  std::vector<double> velocity;  ///< the mean one of the drift that was taken out, along each axis
};

struct Camera {
  double frame_time = 1;                          ///< it stays 1 where the frames are times
  std::optional<double> exposure = std::nullopt;  ///< in the same unit; empty means unknown
};

struct TrackOptions : Camera {
  double confidence = 0.95;
  /// If it is not null, it counts the tracks that are done.
  std::atomic<std::int64_t>* progress = nullptr;
};

/// Posterior medians, and a central interval. All are NaN for a track of under three points.
struct TrackFit {
  std::int64_t points = 0;  ///< the rows that were used
  double hurst = NAN;
  double hurst_low = NAN;
  double hurst_high = NAN;
  double diffusion = NAN;  ///< the D of a mean squared displacement of 2 D t^2H along each axis
  /// Where it was given, its root mean square over the track. Where the exposure is unknown too,
  /// it is the part that blur does not cancel.
  double error = NAN;
};

struct TrackFits : TableReport {
  std::vector<TrackFit> each;  ///< in the order of the tracks' numbers
};

/// Each track's own motion. How much blur and error there is, is learnt from the whole table.
HAARFBM_API TrackFits fit_tracks(const Tracks& table, const TrackOptions& options = {},
                                 const Execution& execution = {});

inline constexpr int kMostPopulations = 8;

struct PopulationOptions : Camera {
  std::optional<int> populations = std::nullopt;  ///< empty lets the data choose, up to 6
  /// The thickness of the slice in which a molecule is seen, in the unit of the positions.
  std::optional<double> focal_depth = std::nullopt;
  /// If it is not null, it rises towards 100.
  std::atomic<std::int64_t>* progress = nullptr;
};

struct Population {
  double fraction = 0;  ///< of the molecules
  double exponent = 0;  ///< 2H. It is exactly 1 unless the data demand another.
  double diffusion = 0;
};

/// A histogram of the lengths of one-frame jumps, as shares of all of them.
struct Jumps {
  std::vector<double> edges;
  std::vector<double> measured;
  std::vector<std::vector<double>> expected;  ///< of each population
};

struct Populations : TableReport {
  std::vector<Population> each;  ///< slowest first, over a frame
  /// That of an exponent of exactly 1 tells how far from 1 it may be.
  std::vector<Population> standard_errors;
  double error = 0;  ///< fitted, or the root mean square of those given
  double exposure = 0;
  double log_likelihood = 0;
  bool wants_more = false;  ///< whether the choice of their number ended at its limit
  /// For each track, the probability of each population. NaN where it has no step that was used.
  std::vector<double> membership;
  Jumps jumps;
};

/// A mixture of fBm's with one camera, by exact maximum likelihood. A track keeps one state
/// throughout, and every track of two points counts.
HAARFBM_API Populations fit_populations(const Tracks& table, const PopulationOptions& options = {},
                                        const Execution& execution = {});

struct PooledOptions {
  double frame_time = 1;
  /// As in FitOptions. With reversion, each track has an unknown centre of its own.
  Process process{};
  std::set<Parameter> fitted{};  // NOLINT(*-redundant-member-init): it spares callers a warning
  /// Whether an exposure is fitted if the data demand it. It counts where `process` has none.
  bool automatic_exposure = true;
};

/// As a Fit. Its residuals have a row for each of the table's, and a column for each axis.
class HAARFBM_API PooledFit : public Estimates {
 public:
  /// From estimates that `fit_pooled` found for this table and these options.
  PooledFit(Estimates estimates, const Tracks& table, PooledOptions options,
            const Execution& execution = {});

  TableReport report() const;
  Interval interval(double confidence = 0.95, const Execution& execution = {}) const;
  Residuals residuals(const Execution& execution = {}) const;
  Variogram variogram(const Execution& execution = {}) const;

 private:
  friend HAARFBM_API PooledFit fit_pooled(const Tracks& table, const PooledOptions& options,
                                          const Execution& execution);

  std::shared_ptr<const tracks::TrackTable> table_;
  PooledOptions options_;
};

/// One model for all tracks, by exact maximum likelihood. Every track of two points counts.
HAARFBM_API PooledFit fit_pooled(const Tracks& table, const PooledOptions& options = {},
                                 const Execution& execution = {});

}  // namespace haarfbm
