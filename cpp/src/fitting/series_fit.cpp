// The public calls for one series.
#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>
#include <utility>

#include "data/series_likelihood.hpp"
#include "fitting/estimate.hpp"
#include "fitting/prediction.hpp"
#include "fitting/variogram.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm {
namespace fitting {
namespace {

using data::Record;
using data::Series;
using data::SeriesLikelihood;

/// A change of that size in values of the series' own size is rounding.
bool is_rounding(double change, const Series& series) {
  return std::abs(change) <= 8 * std::numeric_limits<double>::epsilon() * series.largest_value;
}

[[noreturn]] void refuse_constant(const FitOptions& options) {
  throw std::invalid_argument(
      std::string("values must vary for a fit, got a constant or the drift's own line") +
      (options.regressors.empty() ? "" : ", or the regressors alone"));
}

void check_series(const FitOptions& options, const Record& record, const Series& series) {
  const std::size_t needed = 3 + (options.drift ? 0 : 1) + (options.fits_error ? 1 : 0) +
                             options.fitted.size() + options.regressors.size();
  if (series.measured_steps < static_cast<std::int64_t>(needed)) {
    throw std::invalid_argument("values must span at least " + std::to_string(needed) +
                                " steps along the axis of time for this fit, gaps aside, got " +
                                std::to_string(series.measured_steps));
  }
  const auto is_as_first = [&](double x) { return is_rounding(x - record.values[0], series); };
  if (std::all_of(record.values.begin(), record.values.end(), is_as_first))
    refuse_constant(options);
  series.check(known_part(options.process, options.fitted));
}

double size_of_values(const Numbers& values) {
  if (values.count > 0) runtime::check_pointer("values", values.data);
  double size = 0;
  for (std::size_t i = 0; i < values.count; ++i) size = std::max(size, std::abs(values.data[i]));
  return std::min(size, 1e300);  // the record refuses more
}

/// It refuses a series that cannot be fitted.
SeriesLikelihood likelihood_of(Observations data, const FitOptions& options) {
  options.check();
  if (options.fits_error && data.errors.count > 0)
    runtime::refuse("errors", "left out where the error is fitted", "some");
  const double nominal_error = options.fits_error ? size_of_values(data.values) : 0;
  if (options.fits_error) data.errors = {&nominal_error, 1};
  const Record record = data::checked_record(data, options.increments);
  Series series(record, options.increments, options.drift.value_or(0));
  check_series(options, record, series);
  data::Regression regression(series, record, !options.drift, options.regressors);
  const double size = data::largest_in_size(series.changes);
  if (!std::isfinite(size)) {
    runtime::refuse("drift", "small enough for its changes to fit in doubles",
                    runtime::show(options.drift.value_or(0)));
  }
  if (is_rounding(size, series)) refuse_constant(options);
  if (options.fits_error && series.scatter.count > 0 && series.scatter.squares == 0) {
    throw std::invalid_argument(
        "values must differ somewhere among those at equal times for error to be fitted, got only "
        "copies; drop them");
  }
  const double unit = options.fits_error ? size : std::max(size, 1e-100 * series.largest_error);
  return {std::move(series), std::move(regression), unit, options.restricted, nominal_error};
}

Objective objective_of(const SeriesLikelihood& likelihood, const FitOptions& options) {
  return {likelihood, known_part(options.process, options.fitted), options.fitted};
}

Estimates estimate_series(const Observations& data, const FitOptions& options) {
  constexpr std::int64_t kFewValues = 100;
  const SeriesLikelihood likelihood = likelihood_of(data, options);
  Estimates result =
      estimate(objective_of(likelihood, options), options.batch_size, options.most_iterations);
  result.drift = options.drift.value_or(0);
  if (options.drift) return result;
  for (DataModel* each : {static_cast<DataModel*>(&result), &result.standard_errors}) {
    each->drift = each->coefficients[0];
    each->coefficients.erase(each->coefficients.begin());
  }
  const std::int64_t values = likelihood.series().measured_steps + (options.increments ? 0 : 1);
  if (!options.restricted && values < kFewValues)
    result.findings.insert(FitFinding::biased_by_drift);
  return result;
}

/// The model's mean, but for a path's level. `row` is that of the regressors.
double mean_at(const DataModel& model, double elapsed, const Regressors& regressors,
               std::size_t row) {
  double sum = model.drift * elapsed;
  for (std::size_t j = 0; j < regressors.size(); ++j)
    sum += model.coefficients[j] * runtime::check_finite("regressors", regressors[j][row]);
  return sum;
}

Record less_mean(Observations data, const FitOptions& options, const DataModel& model) {
  if (options.fits_error) data.errors = {&model.error, 1};
  Record record = data::checked_record(data, options.increments);
  for (std::size_t i = 0; i < record.times.size(); ++i) {
    const double elapsed = options.increments ? 1 : record.times[i] - record.times[0];
    record.values[i] -= mean_at(model, elapsed, options.regressors, record.rows[i]);
  }
  return record;
}

void check_terms(const DataModel& model, const Regressors& regressors, std::size_t rows) {
  data::check_lengths(regressors, rows);
  if (regressors.size() == model.coefficients.size()) return;
  throw std::invalid_argument("regressors must have the fit's " +
                              std::to_string(model.coefficients.size()) + " columns, got " +
                              std::to_string(regressors.size()));
}

std::vector<double> copy_of(const char* name, Numbers numbers) {
  if (numbers.count > 0) runtime::check_pointer(name, numbers.data);
  return {numbers.data, numbers.data + numbers.count};
}

}  // namespace
}  // namespace fitting

void FitOptions::check() const {
  fitting::known_part(process, fitted);
  runtime::check_finite("drift", drift.value_or(0));
  runtime::kRegressors.check(static_cast<std::int64_t>(regressors.size()));
  runtime::Limit{"batch_size", 1, runtime::kMaxIndex}.check(batch_size);
  runtime::Limit{"most_iterations", 1, 1'000'000}.check(most_iterations);
}

Fit::Fit(Estimates estimates, const Observations& data, FitOptions options)
    : Estimates(std::move(estimates)),
      values_(fitting::copy_of("values", data.values)),
      times_(fitting::copy_of("times", data.times)),
      errors_(fitting::copy_of("error", data.errors)),
      options_(std::move(options)) {
  process.check();
  fitting::check_terms(*this, options_.regressors, values_.size());
}

Interval Fit::interval(double confidence, const Execution& execution) const {
  return runtime::interruptibly(execution, [&] {
    const auto likelihood = fitting::likelihood_of(data(), options_);
    return confidence_interval(fitting::objective_of(likelihood, options_), process.hurst,
                               confidence);
  });
}

Residuals Fit::residuals(const Execution& execution) const {
  return runtime::interruptibly(execution, [&] {
    const auto likelihood = fitting::likelihood_of(data(), options_);
    return likelihood.diagnose(fitting::trial_of(*this, likelihood.sizes()), true).residuals;
  });
}

Variogram Fit::variogram(const Execution& execution) const {
  return runtime::interruptibly(execution, [&] {
    return fitting::variogram_of(fitting::less_mean(data(), options_, *this), options_.increments,
                                 *this);
  });
}

Prediction Fit::predict(Numbers times, const Regressors& regressors,
                        const Execution& execution) const {
  if (times.count > 0) runtime::check_pointer("times", times.data);
  fitting::check_terms(*this, regressors, times.count);
  return runtime::interruptibly(execution, [&] {
    data::Record record = fitting::less_mean(data(), options_, *this);
    const double origin = record.times[0];
    Prediction out = fitting::predict(std::move(record), options_.increments, *this, times);
    for (std::size_t i = 0; i < times.count; ++i) {
      const double elapsed = options_.increments ? 1 : times.data[i] - origin;
      out.means[i] += fitting::mean_at(*this, elapsed, regressors, i);
    }
    return out;
  });
}

Fit fit(const Observations& data, FitOptions options, const Execution& execution) {
  Estimates found =
      runtime::interruptibly(execution, [&] { return fitting::estimate_series(data, options); });
  return {std::move(found), data, std::move(options)};
}

}  // namespace haarfbm
