// The public calls for one law that all tracks share.
#include <utility>

#include "fitting/estimate.hpp"
#include "fitting/variogram.hpp"
#include "runtime/threads/parallel.hpp"
#include "tracks/pooled_likelihood.hpp"

namespace haarfbm {
namespace tracks {
namespace {

constexpr std::int64_t kMostLag = 10;  // of the variogram, in frames

PooledOptions checked(PooledOptions options) {
  options.process = fitting::known_part(options.process, options.fitted);
  check_frame_time(options.frame_time, options.process);
  return options;
}

/// `error` is the table's usual one, in the caller's unit.
void add_pairs(const Track& track, double frame_time, double unit, double error,
               fitting::Pairs* by_lag) {
  const auto variance_at = [&](std::int64_t point) {
    const double size = track.error_sizes != nullptr ? track.error_sizes[point] * error : error;
    return size * size;
  };
  for (int axis = 0; axis < track.columns; ++axis) {
    for (std::int64_t i = 0; i < track.steps; ++i) {
      double change = 0;
      for (auto j = i + 1; j <= track.steps && track.frames[j] - track.frames[i] <= kMostLag; ++j) {
        const std::int64_t lag = track.frames[j] - track.frames[i];
        change += track.changes_along(axis)[j] * unit;
        by_lag[lag - 1].add(static_cast<double>(lag) * frame_time, change,
                            variance_at(i) + variance_at(j));
      }
    }
  }
}

}  // namespace
}  // namespace tracks

PooledFit::PooledFit(Estimates estimates, const Tracks& table, PooledOptions options,
                     const Execution& execution)
    : Estimates(std::move(estimates)),
      options_(tracks::checked(std::move(options))),
      table_(std::make_shared<tracks::TrackTable>(table, execution)) {
  process.check(options_.frame_time);
}

std::int64_t PooledFit::points() const { return table_->points(); }

Interval PooledFit::interval(double confidence, const Execution& execution) const {
  const tracks::PooledLikelihood likelihood(*table_, options_, execution);
  return fitting::confidence_interval({likelihood, options_.process, options_.fitted}, *this,
                                      confidence);
}

Residuals PooledFit::residuals(const Execution& execution) const {
  const tracks::PooledLikelihood likelihood(*table_, options_, execution);
  return likelihood.diagnose(fitting::trial_of(*this, likelihood.sizes()), true).residuals;
}

Variogram PooledFit::variogram(const Execution& execution) const {
  const double usual_error = table_->fits_error() ? error : table_->error() * table_->unit();
  fitting::Pairs by_lag[tracks::kMostLag];
  runtime::parallel_for(table_->count(), {1, execution.poll}, [&](std::int64_t i) {
    tracks::add_pairs(table_->track(i), options_.frame_time, table_->unit(), usual_error, by_lag);
  });
  Variogram out;
  for (const fitting::Pairs& pairs : by_lag) pairs.add_point(*this, out);
  return out;
}

PooledFit fit_pooled(const Tracks& table, const PooledOptions& options,
                     const Execution& execution) {
  PooledFit result({}, table, options, execution);
  const tracks::PooledLikelihood likelihood(*result.table_, result.options_, execution);
  const fitting::Objective objective(likelihood, result.options_.process, options.fitted);
  static_cast<Estimates&>(result) = fitting::estimates_of(
      objective, fitting::find_maximum(objective, fitting::kMostIterations), 1);
  return result;
}

}  // namespace haarfbm
