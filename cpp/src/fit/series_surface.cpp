#include "fit/series_surface.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>
#include <utility>

#include "runtime/checks/arguments.hpp"

namespace haarfbm::fit {
namespace {

using data::Series;

[[noreturn]] void refuse_constant(const Request& request) {
  throw std::invalid_argument(
      std::string("values must vary for a fit, got a constant or the drift's own line") +
      (request.regressors.columns > 0 ? ", or the regressors alone" : ""));
}

void check_series(const Request& request, const data::Record& record, const Series& series) {
  const Unknowns& unknown = request.model.unknown;
  const int needed = 3 + static_cast<int>(unknown.drift) + static_cast<int>(unknown.error) +
                     static_cast<int>(unknown.reversion) + request.regressors.columns;
  if (series.measured_steps < needed) {
    throw std::invalid_argument("values must span at least " + std::to_string(needed) +
                                " steps along the axis of time for this fit, gaps aside, got " +
                                std::to_string(series.measured_steps));
  }
  const double rounding = 8 * std::numeric_limits<double>::epsilon() * series.largest_value;
  const auto differs = [&](double value) { return std::abs(value - record.values[0]) > rounding; };
  if (std::none_of(record.values.begin(), record.values.end(), differs)) refuse_constant(request);
  series.check({0.5, request.reversion, request.exposure});
}

double size_of_values(const Numbers& values) {
  double size = 0;
  for (std::size_t i = 0; i < values.count; ++i) size = std::max(size, std::abs(values.data[i]));
  return std::min(size, 1e300);  // the record refuses more
}

data::Likelihood likelihood_of(const Request& request, double any_error, data::Grids& grids) {
  const Model& model = request.model;
  Observations observations = request.data;
  if (model.unknown.error) observations.errors = {&any_error, 1};
  const data::Record record = data::checked_record(observations, model.is_noise);
  Series series(record, model.is_noise, request.drift);
  check_series(request, record, series);
  data::Regression regression(series, record, model.unknown.drift, request.regressors);
  const double size = data::largest_in_size(series.changes);
  if (!std::isfinite(size)) {
    runtime::refuse("drift", "small enough for its changes to fit in doubles",
                    runtime::show(request.drift));
  }
  if (size <= 8 * std::numeric_limits<double>::epsilon() * series.largest_value)
    refuse_constant(request);
  if (model.unknown.error && series.scatter.count > 0 && series.scatter.squares == 0) {
    throw std::invalid_argument(
        "values must differ somewhere among those at equal times for error to be fitted, got only "
        "copies; drop them");
  }
  const bool knows_errors =
      !model.unknown.error && (series.largest_error > 0 || series.scatter.count > 0);
  const double unit = knows_errors ? std::max(size, 1e-100 * series.largest_error) : size;
  return {
      std::move(series), std::move(regression), {!knows_errors, model.is_restricted}, grids, unit};
}

}  // namespace

SeriesSurface::SeriesSurface(const Request& request, data::Grids& grids)
    : request_(request),
      any_error_(request.model.unknown.error ? size_of_values(request.data.values) : 0),
      likelihood_(likelihood_of(request, any_error_, grids)) {
  const Series& series = likelihood_.series();
  const bool has_errors = series.largest_error > 0 || series.scatter.count > 0;
  if (!series.durations.empty() && !series.is_noise &&
      (has_errors || request.model.unknown.reversion)) {
    double logs = 0;
    for (std::int64_t step = 1; step <= series.steps; ++step)
      logs += std::log(series.duration(step));
    usual_step_ = std::exp(logs / static_cast<double>(series.steps));
  }
  if (has_errors) bound_errors();
  if (request.model.unknown.reversion) {
    axes_.push_back(kRateAxis);
    low_[kRateAxis] = std::log1p(0.01);
    high_[kRateAxis] = std::log1p(30 * series.length());
  }
}

void SeriesSurface::bound_errors() {
  const Series& series = likelihood_.series();
  axes_.push_back(kErrorAxis);
  double least = HUGE_VAL;
  double logs = 0;
  double count = 0;
  for (std::int64_t step = 0; step <= (series.has_equal_errors ? 0 : series.steps); ++step) {
    if (series.errors[step] == 0) continue;
    least = std::min(least, series.errors[step]);
    logs += std::log(series.errors[step]);
    ++count;
  }
  usual_error_ = count > 0 ? std::exp(logs / count) : 1;
  // Up there, the errors hide a signal of any H over the whole length.
  high_[kErrorAxis] = 2 * std::log(series.length()) - std::log(kFaint);
  if (!request_.model.unknown.error) {
    low_[kErrorAxis] = 2 * std::log(usual_error_ * kFaint);
    high_[kErrorAxis] += 2 * std::log(usual_error_ / std::min(1.0, least));
  } else if (series.scatter.count > 0) {
    const double scatter = series.scatter.squares / static_cast<double>(series.scatter.count);
    low_[kErrorAxis] = std::log(scatter) + 2 * std::log(usual_error_ * kFaint);
    high_[kErrorAxis] = std::max(high_[kErrorAxis], low_[kErrorAxis] + 1);
  } else {
    error_shift_ = 0.1;
    high_[kErrorAxis] -= std::log(error_shift_);
  }
}

double SeriesSurface::guess_of_hurst() const {
  const std::vector<double>& changes = likelihood_.series().changes;
  const auto count = static_cast<std::int64_t>(changes.size());
  const auto products = runtime::kernels<data::Kernels>().lagged_products;
  const double ratio =
      2 + 2 * products(changes.data(), count, 1) / products(changes.data(), count, 0);
  return std::log2(std::clamp(ratio, 1.05, 3.8)) / 2;
}

double SeriesSurface::plain_spread(double hurst) const {
  const Series& series = likelihood_.series();
  double squares = 0;
  for (std::int64_t step = 1; step <= series.steps; ++step) {
    const double size = series.durations.empty() ? 1 : std::pow(series.duration(step), 2 * hurst);
    squares += series.changes[step] * series.changes[step] / size;
  }
  return std::sqrt(squares / static_cast<double>(series.measured_steps));
}

// The errors equal the signal at lags from under a step to the whole length.
std::vector<double> SeriesSurface::error_marks(double hurst) const {
  if (usual_error_ == 0) return {0};
  const Series& series = likelihood_.series();
  const double power = series.is_noise ? std::max(0.3, 2 * hurst - 1) : std::max(0.3, 2 * hurst);
  const double at_step = std::pow(usual_step_, 2 * hurst);
  const double growth = std::pow(series.length() / usual_step_, power);
  std::vector<double> marks;
  for (const double ratio : {0.02, 0.4, 2 * std::cbrt(growth), 2 * std::pow(growth, 0.8)}) {
    const double variance = ratio * at_step;
    marks.push_back(error_shift_ > 0 ? std::log1p(variance / error_shift_) : std::log(variance));
  }
  if (error_shift_ == 0) {  // errors that are known, or seen in repeats, may be far smaller
    const data::Scatter& scatter = series.scatter;
    const double share =
        request_.model.unknown.error ? scatter.squares / static_cast<double>(scatter.count) : 1;
    marks.push_back(std::log(share) + 2 * std::log(usual_error_ / plain_spread(hurst)));
    std::sort(marks.begin(), marks.end());
  }
  for (double& mark : marks) mark = std::clamp(mark, low(kErrorAxis), high(kErrorAxis));
  return marks;
}

std::vector<double> SeriesSurface::rate_marks() const {
  if (!request_.model.unknown.reversion) return {0};
  const double steps = likelihood_.series().length() / usual_step_;
  return {std::log(3.0), std::log(3 + std::pow(steps, 0.6)), std::log(3 + 0.8 * steps)};
}

data::Trial SeriesSurface::trial_at(const Place& place) const {
  const double reversion = request_.model.unknown.reversion
                               ? std::expm1(place[kRateAxis]) / likelihood_.series().span
                               : request_.reversion;
  data::Trial trial{{hurst_at(place[kHurstAxis]), reversion, request_.exposure}};
  if (usual_error_ == 0) return trial;
  const double x = place[kErrorAxis];
  trial.error_ratio =
      (error_shift_ > 0 ? std::sqrt(error_shift_ * std::expm1(x)) : std::exp(x / 2)) / usual_error_;
  return trial;
}

Height SeriesSurface::height_of(const data::Trial& trial,
                                const data::Evaluation& evaluation) const {
  const double hurst = trial.choice.hurst;
  const double log_scale = std::log(evaluation.spread) + std::log(likelihood_.unit()) -
                           hurst * std::log(likelihood_.series().shortest);
  const double error = any_error_ / likelihood_.unit() * trial.error_ratio * evaluation.spread;
  Height height{evaluation.log_likelihood,
                {hurst, log_scale, error * error, trial.choice.reversion}};
  height.parameters.insert(height.parameters.end(), evaluation.coefficients.begin(),
                           evaluation.coefficients.end());
  return height;
}

std::vector<Height> SeriesSurface::heights(const std::vector<Place>& places) const {
  std::vector<data::Trial> trials;
  trials.reserve(places.size());
  for (const Place& place : places) trials.push_back(trial_at(place));
  const std::vector<data::Evaluation> evaluations = likelihood_.evaluate(trials);
  std::vector<Height> all;
  all.reserve(places.size());
  for (std::size_t i = 0; i < places.size(); ++i)
    all.push_back(height_of(trials[i], evaluations[i]));
  return all;
}

}  // namespace haarfbm::fit
