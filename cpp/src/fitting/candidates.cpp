#include "fitting/candidates.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>
#include <utility>

#include "data/spikes.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm::fitting {
namespace {

using data::Record;
using data::Series;

/// A change of that size in values of the series' own size is rounding.
bool is_rounding(double change, const Series& series) {
  return std::abs(change) <= 8 * std::numeric_limits<double>::epsilon() * series.largest_value;
}

[[noreturn]] void refuse_constant(const FitOptions& options) {
  throw std::invalid_argument(
      std::string("values must vary for a fit, got a constant or the drift's own line") +
      (options.regressors.empty() ? "" : ", or the regressors alone"));
}

std::int64_t steps_needed(const FitOptions& options, const Effects& effects) {
  return static_cast<std::int64_t>(3 + (options.drift ? 0 : 1) + (effects.error ? 1 : 0) +
                                   effects.parameters.size() + options.regressors.size());
}

void check_series(const FitOptions& options, const Effects& effects, const Record& record,
                  const Series& series) {
  if (const auto needed = steps_needed(options, effects); series.measured_steps < needed) {
    throw std::invalid_argument("values must span at least " + std::to_string(needed) +
                                " steps along the axis of time for this fit, gaps aside, got " +
                                std::to_string(series.measured_steps));
  }
  const auto is_as_first = [&](double x) { return is_rounding(x - record.values[0], series); };
  if (std::all_of(record.values.begin(), record.values.end(), is_as_first))
    refuse_constant(options);
  Process process = known_part(options.process, options.fitted);
  if (options.fitted.count(Parameter::exposure) != 0) process.exposure = series.shortest;
  series.check(process);
}

double size_of_values(const Numbers& values) {
  if (values.count > 0) runtime::check_pointer("values", values.data);
  double size = 0;
  for (std::size_t i = 0; i < values.count; ++i) size = std::max(size, std::abs(values.data[i]));
  return std::min(size, 1e300);  // the record refuses more
}

}  // namespace

Effects Effects::operator|(const Effects& other) const {
  Effects both{parameters, error || other.error, short_memory || other.short_memory};
  both.parameters.insert(other.parameters.begin(), other.parameters.end());
  return both;
}

Candidates::Candidates(const Observations& data, const FitOptions& options)
    : options_(options),
      known_(known_part(options.process, options.fitted)),
      nominal_error_(size_of_values(data.values)),
      required_{options.fitted, options.fits_error} {
  options.check();
  if (options.fits_error && data.errors.count > 0)
    runtime::refuse("errors", "left out where the error is fitted", "some");
  const bool is_noise = options.increments.value_or(false);
  const bool may_have_error = options.automatic_error && data.errors.count == 0;
  if (options.fits_error || (may_have_error && data.times.count > 0)) {
    record_ = data::checked_record({data.values, data.times, {&nominal_error_, 1}}, is_noise);
    required_.error = options.fits_error || record_.scatter.squares > 0;  // repeats that differ
  }
  if (!required_.error) record_ = data::checked_record(data, is_noise);
  knows_errors_ = !required_.error && data::largest_in_size(record_.errors) > 0;
  const Series& series = likelihood(required_).series();
  if (required_.error && series.scatter.count > 0 && series.scatter.squares == 0) {
    throw std::invalid_argument(
        "values must differ somewhere among those at equal times for error to be fitted, got only "
        "copies; drop them");
  }
  if (series.measured_steps < 2 * steps_needed(options, required_)) return;
  if (may_have_error && !required_.error) distortions_.push_back({{}, true});
  find_optional_effects(series);
}

void Candidates::find_optional_effects(const Series& series) {
  const auto is_set = [&](Parameter each) {
    return known_[each] != 0 || options_.fitted.count(each) != 0;
  };
  const auto is_open = [&](Parameter each) {
    return options_.automatic.count(each) != 0 && !is_set(each);
  };
  const bool is_slow = (known_.reversion + known_.tempering) * series.shortest < 1e6;
  if (is_open(Parameter::exposure) && is_slow) distortions_.push_back({{Parameter::exposure}});
  if (!is_open(Parameter::reversion) || is_set(Parameter::tempering)) return;
  pulls_.push_back({{Parameter::reversion}});
  if (series.is_noise) pulls_.push_back({{Parameter::reversion}, false, true});
}

bool Candidates::allows(const Effects& effects) const {
  const bool may_choose_both = !required_.error && pulls_.size() > 1;
  return !may_choose_both || !effects.error || effects.short_memory ||
         effects.parameters.count(Parameter::reversion) == 0;
}

Effects Candidates::taken_by(const Estimates& estimates) const {
  Effects taken = required_ | Effects{{}, estimates.error > 0, estimates.short_memory};
  for (const Parameter each : kParameters) {
    if (estimates.process[each] != 0 && known_[each] == 0) taken.parameters.insert(each);
  }
  return taken;
}

const data::SeriesLikelihood& Candidates::likelihood(const Effects& effects) const {
  auto& kept = likelihoods_[effects.error ? 1 : 0][effects.short_memory ? 1 : 0];
  if (kept) return *kept;
  const double drift = options_.drift.value_or(0);
  Series series = effects.short_memory
                      ? Series::about_mean(record_, drift)
                      : Series(record_, options_.increments.value_or(false), drift);
  if (effects.error && !required_.error) {
    series.largest_error = nominal_error_;
    std::fill(series.errors.begin(), series.errors.end(), nominal_error_);
  }
  check_series(options_, required_, record_, series);
  data::Regression regression(series, record_, !options_.drift, options_.regressors);
  const double size = data::largest_in_size(series.changes);
  if (!std::isfinite(size))
    runtime::refuse("drift", "small enough for its changes to fit in doubles",
                    runtime::show(drift));
  if (is_rounding(size, series)) refuse_constant(options_);
  const double unit = effects.error ? size : std::max(size, 1e-100 * series.largest_error);
  kept = std::make_unique<data::SeriesLikelihood>(std::move(series), std::move(regression), unit,
                                                  options_.restricted,
                                                  effects.error ? nominal_error_ : 0);
  return *kept;
}

Objective Candidates::objective(const Effects& effects) const {
  return {likelihood(effects), known_, effects.parameters};
}

std::vector<std::int64_t> Candidates::outliers() const {
  std::vector<std::int64_t> rows = data::spikes_of(likelihood(required_).series(), knows_errors_);
  const std::set<std::int64_t> pooled(rows.begin(), rows.end());
  for (const auto& [row, twin] : record_.twins) {
    if (pooled.count(row) != 0) rows.push_back(twin);
  }
  return rows;
}

}  // namespace haarfbm::fitting
