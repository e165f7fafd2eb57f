#include "fitting/objective.hpp"

#include <algorithm>
#include <string>

#include "law/choice.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm::fitting {
namespace {

/// A variance this much smaller than another is lost in it.
constexpr double kFaint = 1e-8;
/// Errors that have not been seen may be 0. Below this ratio of variances, their coordinate turns
/// from logarithmic to linear.
constexpr double kLinearBelow = 0.1;
/// The same for an exposure, in steps.
constexpr double kShortExposure = 0.05;

bool knows_errors(const data::Sizes& sizes) { return sizes.seen_error > 0 && !sizes.fits_error; }

/// The logarithm of a model's scale over its step scale.
double log_scale_ratio(double hurst, const data::Sizes& sizes) {
  return std::log(sizes.unit) - hurst * std::log(sizes.step);
}

}  // namespace

double exposure_coordinate(double exposure) { return std::log1p(exposure / kShortExposure); }

double exposure_at(double coordinate) {
  return std::min(1.0, std::expm1(coordinate) * kShortExposure);
}

Objective::Objective(const data::Likelihood& likelihood, const Process& known,
                     const std::set<Parameter>& fitted)
    : likelihood_(likelihood), sizes_(likelihood.sizes()), known_(known) {
  set_free(kHurst, logit_of(kLeastHurst), -logit_of(kLeastHurst));
  // Up there, the errors hide a signal of any H over the whole length.
  const double hidden = 2 * std::log(sizes_.length) - std::log(kFaint);
  if (sizes_.seen_error > 0) {
    const double faint = 2 * std::log(sizes_.seen_error * kFaint);
    set_free(kError, faint, std::max(hidden + 2 * std::log(sizes_.error_range), faint + 1));
  } else if (sizes_.fits_error) {
    set_free(kError, 0, hidden - std::log(kLinearBelow));
  }
  for (const Parameter each : fitted) {
    is_rate(each) ? set_free(coordinate_of(each), std::log1p(0.01), std::log1p(30 * sizes_.length))
                  : set_free(coordinate_of(each), exposure_coordinate(kLeastExposure),
                             exposure_coordinate(1));
  }
}

void Objective::set_free(int coordinate, double low, double high) {
  free_.push_back(coordinate);
  low_[coordinate] = low;
  high_[coordinate] = high;
}

std::vector<double> Objective::starts(int coordinate, double hurst) const {
  const double steps = sizes_.length / sizes_.usual_step;
  if (coordinate == coordinate_of(Parameter::exposure))
    return {exposure_coordinate(0.05), exposure_coordinate(0.3), exposure_coordinate(1)};
  if (coordinate != kError) {
    // The rate times the length. Errors multiply the starts, and leave the peaks wider.
    std::vector<double> all{0, std::pow(steps, 0.6), 1.4 * steps};
    if (!is_free(kError))
      all = {0, std::sqrt(steps) / 2, std::pow(steps, 0.75), steps / 2, 2.5 * steps};
    for (double& start : all) start = std::log(3 + start);
    return all;
  }
  // The errors equal the signal at lags from under a step to the whole length.
  const double growth = std::pow(steps, std::max(0.3, 2 * hurst - (sizes_.is_noise ? 1 : 0)));
  const bool is_seen = sizes_.seen_error > 0;
  std::vector<double> all;
  for (const double ratio : {0.02, 0.4, 2 * std::cbrt(growth), 2 * std::pow(growth, 0.8)}) {
    const double variance = ratio * std::pow(sizes_.usual_step, 2 * hurst);
    all.push_back(is_seen ? std::log(variance) : std::log1p(variance / kLinearBelow));
  }
  // Those that are seen may be far smaller.
  if (is_seen) all.push_back(2 * std::log(sizes_.seen_error / likelihood_.plain_scale(hurst)));
  std::sort(all.begin(), all.end());
  for (double& start : all) start = std::clamp(start, low(kError), high(kError));
  return all;
}

data::Trial Objective::trial_at(const Point& point) const {
  data::Trial trial{known_};
  trial.process.hurst = hurst_at(point[kHurst]);
  for (const Parameter each : kParameters) {
    if (!is_free(coordinate_of(each))) continue;
    const double x = point[coordinate_of(each)];
    trial.process[each] = is_rate(each) ? std::expm1(x) / (sizes_.length * sizes_.step)
                                        : exposure_at(x) * sizes_.step;
  }
  trial.error_ratio = sizes_.seen_error > 0 ? std::exp(point[kError] / 2)
                                            : std::sqrt(kLinearBelow * std::expm1(point[kError]));
  if (knows_errors(sizes_)) trial.step_scale = sizes_.seen_error / trial.error_ratio;
  return trial;
}

Value Objective::value_of(const data::Trial& trial, const data::Evaluation& evaluation) const {
  Value value{evaluation.log_likelihood, std::vector<double>(kFirstCoefficient)};
  std::vector<double>& estimates = value.estimates;
  const double error = trial.error_ratio * evaluation.step_scale;
  estimates[kHurst] = trial.process.hurst;
  estimates[kError] = error * error;
  for (const Parameter each : kParameters) estimates[coordinate_of(each)] = trial.process[each];
  estimates[kLogScale] =
      std::log(evaluation.step_scale) + log_scale_ratio(trial.process.hurst, sizes_);
  estimates.insert(estimates.end(), evaluation.coefficients.begin(), evaluation.coefficients.end());
  return value;
}

std::vector<Value> Objective::values(const std::vector<Point>& points) const {
  std::vector<data::Trial> trials;
  trials.reserve(points.size());
  for (const Point& point : points) trials.push_back(trial_at(point));
  const std::vector<data::Evaluation> evaluations = likelihood_.evaluate(trials);
  std::vector<Value> all;
  all.reserve(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    all.push_back(value_of(trials[i], evaluations[i]));
  return all;
}

Process known_part(Process process, const std::set<Parameter>& fitted) {
  process.hurst = 0.5;
  for (const Parameter each : fitted) {
    for (const Parameter other : kParameters) {
      const bool are_two_rates = other != each && is_rate(each) && is_rate(other);
      if (!are_two_rates || (process[other] == 0 && fitted.count(other) == 0)) continue;
      runtime::refuse(name_of(each), std::string("0 with ") + name_of(other),
                      "a request to fit it");
    }
    process[each] = 0;
  }
  law::check_has_law(process);
  return process;
}

data::Trial trial_of(const DataModel& model, const data::Sizes& sizes) {
  const double step_scale = std::exp(std::log(runtime::check_positive("scale", model.scale)) -
                                     log_scale_ratio(model.process.hurst, sizes));
  const double error = sizes.fits_error ? model.error / sizes.unit : sizes.seen_error;
  return {model.process, error / step_scale, step_scale};
}

}  // namespace haarfbm::fitting
