// The public calls for one series.
#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>

#include "fitting/prediction.hpp"
#include "fitting/selection.hpp"
#include "fitting/variogram.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm {
namespace fitting {
namespace {

using data::Record;

bool is_noise(const FitOptions& options) { return options.increments.value_or(false); }

std::vector<double> copy_of(const char* name, Numbers numbers) {
  if (numbers.count > 0) runtime::check_pointer(name, numbers.data);
  return {numbers.data, numbers.data + numbers.count};
}

/// Of plain fBm with a fitted drift, whose prior is flat in the whole change that it makes, so that
/// clocks can be compared. There is none for data that this model refuses.
Maximum plain_maximum(const Observations& data, bool as_noise, Regressors regressors) {
  FitOptions options;
  options.automatic = {};
  options.automatic_error = false;
  options.increments = as_noise;
  options.regressors = std::move(regressors);
  try {
    const Candidates candidates(data, options);
    const double span = as_noise ? 1 : candidates.likelihood({}).series().span;
    Maximum maximum = find_maximum(candidates.objective({}), kMostIterations).maximum;
    maximum.log_likelihood += std::log(span);
    return maximum;
  } catch (const std::invalid_argument&) {
    return {};
  }
}

/// A noise that is read as a path has an H near 0, or a low one and some sign of staying put.
void refuse_noise(Observations data, const FitOptions& options, const Selection& selection,
                  const data::Series& series) {
  constexpr double kFarLikelier = 4;
  const double hurst = hurst_at(selection.plain.point[kHurst]);
  const bool seems_to_stay = selection.gain > 0 || selection.found.diagnosis.wander < 0.04;
  if (hurst > (seems_to_stay ? 0.35 : 0.01)) return;
  std::vector<double> steps(data.values.count);
  std::iota(steps.begin(), steps.end(), 0.0);
  if (data.times.count > 0) {
    for (std::size_t i = 0; i < steps.size(); ++i) {
      const double exact = (data.times.data[i] - data.times.data[series.rows[0]]) / series.shortest;
      steps[i] = std::round(exact);
      if (std::abs(exact - steps[i]) > 1e-3) return;
    }
    data.times = steps;
  }
  Regressors with_trend = options.regressors;
  with_trend.push_back(steps);
  for (double& share : with_trend.back()) share /= series.length();
  const Maximum noise = plain_maximum(data, true, std::move(with_trend));
  // As H nears 1, a noise is an averaged path with an H near 0.
  if (!noise.exists() || hurst_at(noise.point[kHurst]) > 0.97) return;
  const double gain =
      noise.log_likelihood - plain_maximum(data, false, options.regressors).log_likelihood;
  const double rival = selection.found.maximum.log_likelihood - selection.plain.log_likelihood;
  // White noise is the path with H = 0, so there a tie is enough.
  const bool is_white = hurst < 0.005 && series.measured_steps >= 500;
  const double least =
      (is_white ? -2 : kFarLikelier) + std::log(static_cast<double>(options.batch_size));
  // Other models can beat a true noise by chance, but a path that reverts gets the benefit of a
  // doubt.
  const double allowance = is_white ? kFarLikelier : std::min(kFarLikelier, gain / 15);
  if (gain < least * selection.found.diagnosis.inflation || gain < rival - allowance) return;
  throw std::invalid_argument(
      "values must be a path, got some that stay about one mean, as a noise does. "
      "Set increments to True if they are one, or to False to fit them as a path");
}

Estimates estimate_series(const Observations& data, const FitOptions& options,
                          const Candidates& candidates) {
  constexpr std::int64_t kFewValues = 100;
  constexpr double kFewReturns = 10;  // the rate times the length
  const Selection selection = select_model(candidates, options.most_iterations);
  const data::Series& series = candidates.likelihood(candidates.required()).series();
  if (!options.increments && !candidates.pulls().empty() && candidates.has_exact_values())
    refuse_noise(data, options, selection, series);
  Estimates result =
      estimates_of(candidates.objective(selection.effects), selection.found, options.batch_size);
  result.short_memory = selection.effects.short_memory;
  if (result.short_memory && result.process.reversion * series.span < kFewReturns)
    result.findings.insert(FitFinding::wandering_noise);
  result.drift = options.drift.value_or(0);
  if (options.drift) return result;
  for (DataModel* each : {static_cast<DataModel*>(&result), &result.standard_errors}) {
    each->drift = each->coefficients[0];
    each->coefficients.erase(each->coefficients.begin());
  }
  if (!options.restricted && series.measured_steps + (series.is_noise ? 0 : 1) < kFewValues)
    result.findings.insert(FitFinding::biased_by_drift);
  return result;
}

/// Data whose lone spikes have become gaps.
class Cleaned {
 public:
  Cleaned(const Observations& given, const FitOptions& options) : data(given) {
    constexpr int kMostRounds = 3;  // a huge spike can hide lesser ones
    candidates = std::make_unique<Candidates>(data, options);
    for (int round = 0; options.drops_outliers && round < kMostRounds; ++round) {
      const std::vector<std::int64_t> rows = candidates->outliers();
      if (rows.empty()) break;
      if (outliers.empty()) data.values = values_ = copy_of("values", given.values);
      for (const std::int64_t row : rows) values_[row] = NAN;
      outliers.insert(outliers.end(), rows.begin(), rows.end());
      candidates = std::make_unique<Candidates>(data, options);
    }
    std::sort(outliers.begin(), outliers.end());
  }

  Observations data;
  std::unique_ptr<Candidates> candidates;
  std::vector<std::int64_t> outliers;

 private:
  std::vector<double> values_;
};

/// Of the plain model, with the data's spikes left out.
double clock_evidence(const Observations& data, Numbers rows, const FitOptions& given) {
  FitOptions options;
  options.increments = is_noise(given);
  options.regressors = given.regressors;
  try {
    const Cleaned cleaned({data.values, data.times}, options);
    const auto at = [&](Numbers times) {
      return plain_maximum({cleaned.data.values, times}, is_noise(given), given.regressors)
          .log_likelihood;
    };
    const double evidence = at(data.times) - at(rows);
    return std::isnan(evidence) ? 0 : evidence;
  } catch (const std::invalid_argument&) {
    return 0;  // the fit says why
  }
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
  if (model.error > 0) data.errors = {&model.error, 1};
  Record record = data::checked_record(data, is_noise(options));
  for (std::size_t i = 0; i < record.times.size(); ++i) {
    const double elapsed = is_noise(options) ? 1 : record.times[i] - record.times[0];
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

}  // namespace
}  // namespace fitting

FitOptions FitOptions::plain() {
  FitOptions options;
  options.automatic = {};
  options.automatic_error = options.restricted = options.drops_outliers = false;
  options.drift = 0;
  return options;
}

void FitOptions::check() const {
  if (automatic.count(Parameter::tempering) != 0)
    runtime::refuse("tempering", "given or fitted", "a request to choose it");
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
  const runtime::Limit rows{"outliers", 0, static_cast<std::int64_t>(values_.size()) - 1};
  for (const std::int64_t row : outliers) values_[rows.check(row)] = NAN;
}

Interval Fit::interval(double confidence, const Execution& execution) const {
  return runtime::interruptibly(execution, [&] {
    return interval_of_all(fitting::Candidates(data(), options_), *this, confidence);
  });
}

Interval Fit::interval_within_model(double confidence, const Execution& execution) const {
  return runtime::interruptibly(execution, [&] {
    const fitting::Candidates candidates(data(), options_);
    return confidence_interval(candidates.objective(candidates.taken_by(*this)), *this, confidence);
  });
}

Residuals Fit::residuals(const Execution& execution) const {
  return runtime::interruptibly(execution, [&] {
    const fitting::Candidates candidates(data(), options_);
    const auto& likelihood = candidates.likelihood(candidates.taken_by(*this));
    return likelihood.diagnose(fitting::trial_of(*this, likelihood.sizes()), true).residuals;
  });
}

Variogram Fit::variogram(const Execution& execution) const {
  return runtime::interruptibly(execution, [&] {
    return fitting::variogram_of(fitting::less_mean(data(), options_, *this),
                                 fitting::is_noise(options_) && !short_memory, *this);
  });
}

Prediction Fit::predict(Numbers times, const Regressors& regressors,
                        const Execution& execution) const {
  if (times.count > 0) runtime::check_pointer("times", times.data);
  fitting::check_terms(*this, regressors, times.count);
  return runtime::interruptibly(execution, [&] {
    data::Record record = fitting::less_mean(data(), options_, *this);
    const double origin = record.times[0];
    const bool is_noise = fitting::is_noise(options_);
    Prediction out = fitting::predict(std::move(record), is_noise && !short_memory, *this, times);
    for (std::size_t i = 0; i < times.count; ++i) {
      const double elapsed = is_noise ? 1 : times.data[i] - origin;
      out.means[i] += fitting::mean_at(*this, elapsed, regressors, i);
    }
    return out;
  });
}

Fit fit(const Observations& data, FitOptions options, const Execution& execution) {
  Estimates found = runtime::interruptibly(execution, [&] {
    const fitting::Cleaned cleaned(data, options);
    Estimates estimates = fitting::estimate_series(cleaned.data, options, *cleaned.candidates);
    estimates.outliers = cleaned.outliers;
    return estimates;
  });
  return {std::move(found), data, std::move(options)};
}

double evidence_for_times(const Observations& data, Numbers rows, const FitOptions& options,
                          const Execution& execution) {
  return runtime::interruptibly(execution,
                                [&] { return fitting::clock_evidence(data, rows, options); });
}

}  // namespace haarfbm
