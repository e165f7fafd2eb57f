#include "data/series.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "runtime/checks/arguments.hpp"

namespace haarfbm::data {
namespace {

using runtime::refuse;
using runtime::show;

/// Times are even if none is further from its place than this part of a step, as rounding leaves
/// them.
constexpr double kEvenness = 1e-9;

void find_durations(const std::vector<double>& times, Series& series) {
  series.span = runtime::check_finite("the range of times", times.back() - times.front());
  series.farthest_time = std::max(-times.front(), times.back());
  const double even_step = series.span / static_cast<double>(series.steps);
  bool is_even = true;
  for (std::size_t i = 1; is_even && i < times.size(); ++i) {
    const double offset = (times[i] - times[0]) - static_cast<double>(i) * even_step;
    is_even = std::abs(offset) <= kEvenness * even_step;
  }
  series.shortest = is_even ? even_step : shortest_gap(times, series.span);
  if (series.shortest < 1e-300) refuse("times", "at least 1e-300 apart", show(series.shortest));
  if (is_even) return;
  series.durations.resize(times.size());
  for (std::size_t i = 1; i < times.size(); ++i) {
    series.durations[i] = (times[i] - times[i - 1]) / series.shortest;
  }
}

void take_path(const Record& record, double drift, Series& series) {
  series.steps = static_cast<std::int64_t>(record.times.size()) - 1;
  series.errors = record.errors;
  series.rows = record.rows;
  if (series.steps > 0) find_durations(record.times, series);
  series.changes.resize(record.times.size());
  const std::vector<double>& values = record.values;
  const double step_drift = drift * series.shortest;
  std::int64_t last = 0;  // that was no gap
  for (std::int64_t step = 1; step <= series.steps; ++step) {
    if (std::isnan(values[step])) continue;
    series.changes[step] = values[step] - values[last] - step_drift * series.duration(step);
    last = step;
  }
  if (std::none_of(values.begin(), values.end(), [](double value) { return std::isnan(value); }))
    return;
  for (const double value : values) series.gaps.push_back(std::isnan(value) ? 1 : 0);
}

/// A run of values that the record lacks is one long step.
void take_noise(const Record& record, double drift, Series& series) {
  const std::vector<double>& times = record.times;
  series.span = times.back() - times.front() + 1;
  const auto count = static_cast<std::int64_t>(times.size());
  const bool has_gaps = series.span > static_cast<double>(count) ||
                        std::any_of(record.values.begin(), record.values.end(),
                                    [](double value) { return std::isnan(value); });
  series.changes.reserve(count + 1);
  series.errors.reserve(count + 1);
  series.rows.reserve(count + 1);
  const auto add = [&](double duration, double value, double error, std::int64_t row) {
    series.changes.push_back(std::isnan(value) ? 0 : value - drift);
    series.errors.push_back(error);
    series.rows.push_back(row);
    if (!has_gaps) return;
    series.durations.push_back(duration);
    series.gaps.push_back(std::isnan(value) ? 1 : 0);
  };
  add(0, NAN, record.errors[0], kNoRow);
  for (std::int64_t i = 0; i < count; ++i) {
    const double missing = i > 0 ? times[i] - times[i - 1] - 1 : 0;
    if (missing > 0) add(missing, NAN, record.errors[i], kNoRow);
    add(1, record.values[i], record.errors[i], record.rows[i]);
  }
  series.steps = static_cast<std::int64_t>(series.changes.size()) - 1;
}

}  // namespace

double largest_in_size(const std::vector<double>& numbers) {
  double largest[4]{};  // apart, so that they need not wait for each other
  std::size_t i = 0;
  for (; i + 4 <= numbers.size(); i += 4) {
    for (int k = 0; k < 4; ++k) largest[k] = std::max(largest[k], std::abs(numbers[i + k]));
  }
  for (; i < numbers.size(); ++i) largest[0] = std::max(largest[0], std::abs(numbers[i]));
  return *std::max_element(largest, largest + 4);
}

bool is_on_unit_steps(const std::vector<double>& times) {
  const auto is_whole = [](double t) { return t == std::floor(t) && std::abs(t) <= 0x1p52; };
  const auto are_next = [](double earlier, double later) { return later - earlier == 1; };
  return std::all_of(times.begin(), times.end(), is_whole) &&
         std::adjacent_find(times.begin(), times.end(), are_next) != times.end();
}

Record checked_record(const Observations& data, bool is_noise) {
  Record record = record_of(data);
  if (is_noise && data.times.count > 0 && !is_on_unit_steps(record.times)) {
    refuse("times", "left out with increments, or whole numbers on unit steps", "others");
  }
  const auto count = static_cast<std::int64_t>(record.times.size());
  if (count + record.scatter.count < (is_noise ? 1 : 2)) {
    refuse("values",
           is_noise ? "at least one number" : "at least two numbers, gaps and repeats aside",
           std::to_string(count));
  }
  return record;
}

Series::Series(const Record& record, bool values_are_noise, double drift)
    : is_noise(values_are_noise), given_rows(record.given_rows), scatter(record.scatter) {
  (is_noise ? take_noise : take_path)(record, runtime::check_finite("drift", drift), *this);
  measured_steps = steps - (gaps.empty() ? 0 : std::count(gaps.begin() + 1, gaps.end(), 1));
  largest_value = largest_in_size(record.values);
  has_equal_errors = std::equal(errors.begin() + 1, errors.end(), errors.begin());
  largest_error = has_equal_errors ? errors[0] : largest_in_size(errors);
}

Series Series::about_mean(const Record& record, double mean) {
  Series series(record, false, 0);
  series.has_mean = true;
  series.changes[0] = record.values[0] - mean;
  ++series.measured_steps;
  return series;
}

double Series::usual_duration() const {
  if (durations.empty() || is_noise) return 1;
  double logs = 0;
  for (std::int64_t step = 1; step <= steps; ++step) logs += std::log(durations[step]);
  return std::exp(logs / static_cast<double>(steps));
}

Course Series::course(const chain::UnevenSteps& law, double error_factor) const {
  return {&law,
          steps,
          durations.empty() ? nullptr : durations.data(),
          {errors.data(), error_factor},
          is_noise,
          gaps.empty() ? nullptr : gaps.data()};
}

}  // namespace haarfbm::data
