#include "fitting/selection.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fitting/search.hpp"
#include "math/cholesky.hpp"

namespace haarfbm::fitting {
namespace {

/// An effect must add this much log-likelihood. On plain fBm one of them does about 2% of the time.
constexpr double kPrice = 3.3;
/// An effect that promises less is not searched for.
constexpr double kLeastPromise = 2;
/// On even steps, the promise is asked only where the residuals hint at the effect. Plain fBm
/// passes each of these bounds about one time in five.
constexpr double kLeastHint = 1.1;
constexpr double kMostWander = 0.03;

/// The score of a memory that decays so much in a step, as log-likelihood for each residual. H has
/// taken up the part of it that goes as 1 over the lag.
double score_of_memory(const std::vector<double>& correlations, double decay) {
  std::vector<double> shape;
  std::vector<double> of_hurst;
  for (std::size_t lag = 1; lag <= correlations.size(); ++lag) {
    shape.push_back(lag == 1 ? 1 : shape.back() * decay);
    of_hurst.push_back(1 / static_cast<double>(lag));
  }
  const double share = math::inner(shape, of_hurst) / math::inner(of_hurst, of_hurst);
  for (std::size_t i = 0; i < shape.size(); ++i) shape[i] -= share * of_hurst[i];
  return std::pow(math::inner(shape, correlations), 2) / math::inner(shape, shape) / 2;
}

/// One round of forward selection. A search costs about ten plain fits, and a promise one, so hints
/// go first.
class Round {
 public:
  Round(const Candidates& candidates, const Selection& start, int most_iterations)
      : best(start), candidates_(candidates), start_(start), most_iterations_(most_iterations) {}

  /// These two return whether one of their effects is now the best.
  bool try_distortions() {
    const std::vector<Effects>& all = candidates_.distortions();
    if (all.empty() || !(is_doubtful() || suspects_distortion())) return false;
    return try_each(all);
  }
  bool try_pulls() {
    std::vector<Effects> suspected;
    for (const Effects& pull : candidates_.pulls()) {
      if (is_doubtful() || (pull.short_memory ? suspects_short_memory() : suspects_reversion()))
        suspected.push_back(pull);
    }
    return try_each(suspected);
  }

  Selection best;

 private:
  /// Scores mean little far from the truth, or at a bound.
  bool is_doubtful() const {
    const double hurst = hurst_at(start_.found.maximum.point[kHurst]);
    return best.gain > start_.gain || start_.found.diagnosis.pvalue < 0.002 ||
           std::min(hurst, 1 - hurst) < 0.01;
  }

  /// An exposure acts much like an error of negative variance, so one score tests for both. At a
  /// low H that is too weak, so an exposure with a third of a whole step's effect is tried too.
  bool suspects_distortion() const {
    if (is_even() && hint_of_memory() < kLeastHint) return false;
    Point point = start_.found.maximum.point;
    if (!candidates_.has_exact_values() || is_promising({{}, true}, point, false)) return true;
    const Effects& last = candidates_.distortions().back();
    const double hurst = hurst_at(point[kHurst]);
    if (last.error || hurst > 0.45) return false;
    point[coordinate_of(Parameter::exposure)] =
        exposure_coordinate(std::max(kLeastExposure, std::pow(0.35, 0.5 / hurst)));
    return is_promising(last, point, true);
  }

  /// Any rate that matters flattens the lowest frequencies, which slow rates detect.
  bool suspects_reversion() const {
    if (is_even() && start_.found.diagnosis.wander > kMostWander) return false;
    Point point = start_.found.maximum.point;
    for (const double rate_times_length : {10.0, 50.0}) {
      point[coordinate_of(Parameter::reversion)] = std::log1p(rate_times_length);
      if (is_promising({{Parameter::reversion}}, point, true)) return true;
    }
    return false;
  }

  /// That model does not hold the plain one, so the residuals must tell. Its values are at most
  /// barely anticorrelated.
  bool suspects_short_memory() const {
    return hurst_at(start_.found.maximum.point[kHurst]) > 0.4 && hint_of_memory() > kLeastPromise;
  }

  bool is_even() const { return candidates_.likelihood(start_.effects).is_nearly_uniform(); }

  double hint_of_memory() const {
    const data::Diagnosis& diagnosis = start_.found.diagnosis;
    const double count = candidates_.likelihood(start_.effects).sizes().freedom;
    double most = 0;
    for (const double decay : {0.0, 0.8, 0.96})
      most = std::max(most, score_of_memory(diagnosis.residuals.correlations, decay));
    return count * most / diagnosis.inflation;
  }

  bool is_promising(const Effects& addition, const Point& point, bool obeys_bounds) const {
    const Objective objective = candidates_.objective(start_.effects | addition);
    return gain_of(promise_at(objective, point, obeys_bounds)) > kLeastPromise;
  }

  double gain_of(double log_likelihood) const {
    const data::Diagnosis& diagnosis = start_.found.diagnosis;
    return (log_likelihood - diagnosis.evaluation.log_likelihood) / diagnosis.inflation;
  }

  bool try_each(const std::vector<Effects>& additions) {
    const double before = best.gain;
    for (const Effects& addition : additions) {
      const Effects effects = start_.effects | addition;
      if (!candidates_.allows(effects)) continue;
      const Objective objective = candidates_.objective(effects);
      Maximum maximum = global_maximum(objective, most_iterations_);
      const double gain = start_.gain + gain_of(maximum.log_likelihood) - kPrice;
      if (!maximum.exists() || !(gain > best.gain)) continue;
      auto diagnosis = objective.likelihood().diagnose(objective.trial_at(maximum.point), false);
      best = {effects, {std::move(maximum), std::move(diagnosis)}, start_.plain, gain};
    }
    return best.gain > before;
  }

  const Candidates& candidates_;
  const Selection& start_;
  int most_iterations_;
};

}  // namespace

Selection select_model(const Candidates& candidates, int most_iterations) {
  Selection plain{candidates.required(),
                  find_maximum(candidates.objective(candidates.required()), most_iterations)};
  plain.plain = plain.found.maximum;
  Round first(candidates, plain, most_iterations);
  const bool is_distorted = first.try_distortions();
  const bool is_pulled = first.try_pulls();
  if (!is_distorted && !is_pulled) return plain;
  Round second(candidates, first.best, most_iterations);
  is_pulled ? second.try_distortions() : second.try_pulls();
  return second.best;
}

Interval interval_of_all(const Candidates& candidates, const Estimates& estimates,
                         double confidence) {
  Interval all = confidence_interval(candidates.objective(candidates.taken_by(estimates)),
                                     estimates, confidence);
  if (candidates.distortions().empty() && candidates.pulls().empty()) return all;
  // The largest models hold all others.
  const auto or_none = [](const std::vector<Effects>& some) {
    return some.empty() ? std::vector<Effects>(1) : some;
  };
  std::vector<std::pair<Objective, Maximum>> peaks;
  double top = -HUGE_VAL;
  for (const Effects& distortion : or_none(candidates.distortions())) {
    for (const Effects& pull : or_none(candidates.pulls())) {
      const Effects distorted = candidates.required() | distortion;
      const Objective objective =
          candidates.objective(candidates.allows(distorted | pull) ? distorted | pull : distorted);
      peaks.emplace_back(objective, global_maximum(objective, kMostIterations));
      top = std::max(top, peaks.back().second.log_likelihood);
    }
  }
  const double floor = top - fall_for(confidence, estimates);
  for (const auto& [objective, peak] : peaks) {
    if (!(peak.log_likelihood > floor) || (all.low == 0 && all.high == 1)) continue;
    const auto [low, high] =
        hurst_interval(objective, hurst_at(peak.point[kHurst]), peak.log_likelihood - floor, 1e-3);
    all = {std::min(all.low, low), std::max(all.high, high)};
  }
  return all;
}

}  // namespace haarfbm::fitting
