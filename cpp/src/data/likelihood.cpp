#include "data/likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>

#include "chain/law_model.hpp"
#include "math/constants.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::data {
namespace {

using runtime::refuse;
using runtime::show;

/// Times are even if none is further from its place than this part of a step, as rounding leaves
/// them.
constexpr double kEvenness = 1e-9;

void check_increments(const Observations& data) {
  if (data.times.count > 0)
    refuse("times", "left out with increments, which are on unit steps", "some");
  for (std::size_t i = 0; data.values.data != nullptr && i < data.values.count; ++i) {
    if (!std::isnan(data.values.data[i])) continue;
    refuse("values", "without gaps where they are increments", "one at index " + std::to_string(i));
  }
}

}  // namespace

Likelihood::Likelihood(const Observations& data, bool increments) : increments_(increments) {
  if (increments) check_increments(data);
  Record record = record_of(data, [](double t) { return t; });
  scatter_ = record.scatter;
  changes_ = std::move(record.values);
  errors_ = std::move(record.errors);
  const auto count = static_cast<std::int64_t>(changes_.size());
  outline_.steps = increments ? count : count - 1;
  if (count == 0 || outline_.steps + scatter_.count == 0) {
    refuse("values",
           increments ? "at least one number" : "at least two numbers, gaps and repeats aside",
           std::to_string(count));
  }
  outline_.repeats = scatter_.count;
  if (scatter_.count > 0) {
    outline_.scatter = std::sqrt(scatter_.squares / static_cast<double>(scatter_.count));
  }
  for (std::int64_t i = 0; i < count; ++i) {
    outline_.largest_value = std::max(outline_.largest_value, std::abs(changes_[i]));
    if (errors_[i] > 0 && (outline_.least_error == 0 || errors_[i] < outline_.least_error)) {
      outline_.least_error = errors_[i];
    }
  }
  is_uniform_ = std::equal(errors_.begin() + 1, errors_.end(), errors_.begin());
  if (increments) {
    outline_.length = static_cast<double>(count);
    changes_.insert(changes_.begin(), 0);
    errors_.insert(errors_.begin(), errors_.front());
  } else {
    std::adjacent_difference(changes_.begin(), changes_.end(), changes_.begin());
    find_durations(record.times);
  }
  if (outline_.steps > 0) {
    outline_.slope = std::accumulate(changes_.begin() + 1, changes_.end(), 0.0) / outline_.length;
  }
  for (double& duration : durations_) duration /= outline_.shortest;
}

void Likelihood::find_durations(const std::vector<double>& times) {
  if (outline_.steps == 0) return;
  outline_.length = runtime::check_finite("the range of times", times.back() - times.front());
  farthest_time_ = std::max(-times.front(), times.back());
  const double even_step = outline_.length / static_cast<double>(outline_.steps);
  bool is_even = true;
  for (std::size_t i = 1; is_even && i < times.size(); ++i) {
    const double offset = (times[i] - times[0]) - static_cast<double>(i) * even_step;
    is_even = std::abs(offset) <= kEvenness * even_step;
  }
  outline_.shortest = is_even ? even_step : shortest_gap(times, outline_.length);
  if (outline_.shortest < 1e-300) refuse("times", "at least 1e-300 apart", show(outline_.shortest));
  if (is_even) return;
  is_uniform_ = false;
  durations_.resize(times.size());
  std::adjacent_difference(times.begin(), times.end(), durations_.begin());
}

double Likelihood::largest_change(double drift) const {
  double largest = 0;
  for (std::int64_t step = 1; step <= outline_.steps; ++step) {
    const double duration = (durations_.empty() ? 1 : durations_[step]) * outline_.shortest;
    largest = std::max(largest, std::abs(changes_[step] - drift * duration));
  }
  return largest;
}

Sums Likelihood::whitened(const law::Choice& choice, const Errors& errors,
                          const Changes& data) const {
  const auto& kernels = runtime::kernels<Kernels>();
  auto law = law::law_of(choice, outline_.shortest, 1);
  const double variance = (errors_[0] * errors.factor) * (errors_[0] * errors.factor);
  // Where the level decays, errors in the increments make the steps' law change with time.
  if (!is_uniform_ || (increments_ && variance > 0 && choice.is_stationary())) {
    const chain::UnevenLaw uneven(std::move(law),
                                  {std::max(1.0, outline_.length / outline_.shortest)});
    return kernels.whiten(
        {&uneven.steps(), outline_.steps, durations_.empty() ? nullptr : durations_.data(),
         increments_ ? Errors{} : errors, increments_ ? errors : Errors{}},
        data);
  }
  law::Grid grid = law->grid(std::max<std::int64_t>(1, outline_.steps));
  if (increments_) {
    grid.variance += variance;
  } else if (variance > 0) {
    grid = law::with_error(std::move(grid), variance);
  }
  return kernels.whiten_even(chain::even_steps(grid), outline_.steps, data);
}

Optimum Likelihood::at(const Parameters& given, Free free, const Execution& execution) const {
  law::Choice choice{given.hurst, given.reversion, given.exposure};
  law::check(choice);
  if (outline_.steps == 0) choice = {given.hurst};  // repeats at one time say nothing of the law
  law::check(choice, outline_.shortest, farthest_time_);
  runtime::check_positive("scale", given.scale);
  runtime::check_finite("drift", given.drift);
  const double step = outline_.shortest;
  const double step_scale = law::scale_of(given.hurst, step, 1);
  const double log_unit = std::log(given.scale) + std::log(step_scale);
  const double factor = 1 / (given.scale * step_scale);
  Sums sums{};
  runtime::parallel_for(1, execution, [&](std::int64_t /*task*/) {
    sums = whitened(choice, {errors_.data(), given.error_factor * factor},
                    {changes_.data(), given.drift * step, factor, free.drift});
  });

  Parameters best = given;
  const auto steps = static_cast<double>(outline_.steps);
  const auto repeats = static_cast<double>(scatter_.count);
  double squares = sums.squares;
  double log_spreads = sums.log_determinant / 2 + steps * log_unit;
  if (free.drift) {
    const double more = sums.with_trend / sums.trend_squares;
    squares -= more * sums.with_trend;
    best.drift += more / factor / step;
  }
  if (repeats > 0) {
    squares += scatter_.squares / given.error_factor / given.error_factor;
    log_spreads += scatter_.log_errors + repeats * std::log(given.error_factor);
  }
  if (free.scale) {
    const double stretch = std::sqrt(squares / (steps + repeats));
    best.scale *= stretch;
    best.error_factor *= stretch;
    squares = steps + repeats;
    log_spreads += squares * std::log(stretch);
  }
  const double value = -((steps + repeats) * std::log(2 * math::kPi) + squares) / 2 - log_spreads;
  if (!std::isfinite(value)) {
    refuse("scale",
           "near enough to the size of values, error and drift for a likelihood in doubles",
           show(given.scale) + " at hurst = " + show(given.hurst));
  }
  return {value, best};
}

}  // namespace haarfbm::data

namespace haarfbm {

double log_likelihood(double hurst, const Observations& data, const LikelihoodOptions& options,
                      const Execution& execution) {
  return data::Likelihood(data, options.increments)
      .at({hurst, options.scale, options.drift, 1, options.reversion, options.exposure}, {},
          execution)
      .log_likelihood;
}

}  // namespace haarfbm
