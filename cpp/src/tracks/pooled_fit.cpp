// The public calls for one law that all tracks share.
#include <algorithm>
#include <cmath>
#include <utility>

#include "fitting/estimate.hpp"
#include "fitting/variogram.hpp"
#include "runtime/threads/parallel.hpp"
#include "tracks/pooled_likelihood.hpp"

namespace haarfbm {
namespace tracks {
namespace {

constexpr std::int64_t kMostLag = 10;  // of the variogram, in frames

PooledOptions checked(PooledOptions options, const Clock& clock) {
  options.automatic_exposure = options.automatic_exposure && options.process.exposure == 0 &&
                               options.fitted.count(Parameter::exposure) == 0;
  Process& process = options.process = fitting::known_part(options.process, options.fitted);
  if (clock.exposure_in_steps(process.exposure) == 1)
    process.exposure = std::min(process.exposure, clock.step_time());
  process.check(clock.step_time());
  return options;
}

fitting::Objective objective_of(const PooledLikelihood& likelihood, const PooledOptions& options) {
  std::set<Parameter> fitted = options.fitted;
  if (options.automatic_exposure) fitted.insert(Parameter::exposure);
  return {likelihood, options.process, fitted};
}

/// Blur and error can cancel, and the data then tell only which of them is left over. The standard
/// errors stay those of the fit with both.
void drop_what_cancels(const fitting::Objective& objective, fitting::Found& found) {
  constexpr double kPrice = 3.3;  // as for the effects in a series
  fitting::Maximum& both = found.maximum;
  for (const int dropped : {fitting::coordinate_of(Parameter::exposure), fitting::kError}) {
    if (!objective.is_free(dropped) || (dropped == fitting::kError && objective.low(dropped) != 0))
      return;
    if (both.point[dropped] == 0) return;
    fitting::Point start = both.point;
    start[dropped] = 0;
    fitting::Coordinates others;
    for (const int i : objective.free()) {
      if (i != dropped && start[i] >= objective.low(i)) others.push_back(i);
    }
    const fitting::Maximum plain = maximise(objective, others, start, {}, fitting::kMostIterations);
    if (!(plain.log_likelihood > both.log_likelihood - kPrice)) continue;
    both.point = plain.point;
    found.diagnosis = objective.likelihood().diagnose(objective.trial_at(both.point), false);
    return;
  }
}

/// `error` is the table's usual one, in the caller's unit.
void add_pairs(const TrackTable& table, const Track& track, double error, fitting::Pairs* by_lag) {
  const Clock& clock = table.clock();
  for (int axis = 0; axis < track.columns; ++axis) {
    const Track own = track.along(axis);
    const auto variance_at = [&](std::int64_t point) {
      return std::pow(own.error_sizes != nullptr ? own.error_sizes[point] * error : error, 2);
    };
    for (std::int64_t i = 0; i < own.steps; ++i) {
      double change = 0;
      for (auto j = i + 1; j <= std::min(own.steps, i + 4 * kMostLag); ++j) {
        const double lag = own.time(j) - own.time(i);
        if (lag > (kMostLag + 0.4) * clock.usual) break;
        change += own.changes[j] * table.unit();
        by_lag[std::max(0, static_cast<int>(lag / clock.usual - 0.5))].add(
            lag * clock.step_time(), change, variance_at(i) + variance_at(j));
      }
    }
  }
}

}  // namespace
}  // namespace tracks

PooledFit::PooledFit(Estimates estimates, const Tracks& table, PooledOptions options,
                     const Execution& execution)
    : Estimates(std::move(estimates)),
      table_(std::make_shared<tracks::TrackTable>(table, options.frame_time, execution)),
      options_(tracks::checked(std::move(options), table_->clock())) {
  process.check(table_->clock().step_time());
}

TableReport PooledFit::report() const { return table_->report(); }

Interval PooledFit::interval(double confidence, const Execution& execution) const {
  const tracks::PooledLikelihood likelihood(*table_, options_, execution);
  return fitting::confidence_interval(tracks::objective_of(likelihood, options_), *this,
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
    tracks::add_pairs(*table_, table_->track(i), usual_error, by_lag);
  });
  Variogram out;
  for (const fitting::Pairs& pairs : by_lag) pairs.add_point(*this, out);
  return out;
}

PooledFit fit_pooled(const Tracks& table, const PooledOptions& options,
                     const Execution& execution) {
  PooledFit result({}, table, options, execution);
  const tracks::PooledLikelihood likelihood(*result.table_, result.options_, execution);
  const fitting::Objective objective = tracks::objective_of(likelihood, result.options_);
  fitting::Found found = fitting::find_maximum(objective, fitting::kMostIterations);
  if (result.options_.automatic_exposure) tracks::drop_what_cancels(objective, found);
  static_cast<Estimates&>(result) = fitting::estimates_of(objective, found, 1);
  return result;
}

}  // namespace haarfbm
