#include "sampler/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

#include "path/times.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"
#include "steady/filter.hpp"

namespace haarfbm::sampler {

using runtime::Quantity;
using runtime::show;

Timeline::Timeline(std::int64_t steps, const SamplerOptions& options, Start start)
    : is_grid_(true), is_endless_(steps == kEndless), dt_(options.dt) {
  steps = is_endless_ ? steady::kMostSteps : runtime::kSteps.check(steps);
  const bool is_stationary = start == Start::stationary;
  steps_ = {steps + (is_stationary ? 1 : 0), static_cast<double>(steps), {}, is_stationary};
  count_ = steps + 1;
  if (dt_ == 0 && !is_endless_) {
    span_ = last_time_ = runtime::check_positive("horizon", options.horizon);
    return;
  }
  if (options.horizon != 1)
    runtime::refuse("horizon", "left out where dt is given", show(options.horizon));
  span_ = last_time_ = runtime::check_positive("dt", dt_) * steps_.length;
  if (std::isinf(span_)) runtime::refuse("dt", "such that the last time is finite", show(dt_));
}

Timeline::Timeline(Numbers times, Start start)
    : is_grid_(false), count_(static_cast<std::int64_t>(times.count)) {
  steps_.begins_stationary = start == Start::stationary && count_ > 0;
  if (count_ > 0) runtime::check_pointer("times", times.data);
  runtime::check_memory("times", 16 * static_cast<double>(count_));
  times_.assign(times.data, times.data + count_);
  for (const double t : times_) {
    if (!std::isfinite(t) || t < 0) runtime::refuse("times", "finite, and 0 or later", show(t));
  }
  if (!std::is_sorted(times_.begin(), times_.end())) {
    order_.resize(count_);
    std::iota(order_.begin(), order_.end(), 0);
    std::sort(order_.begin(), order_.end(), [&](auto i, auto j) { return times_[i] < times_[j]; });
  }
  if (count_ > 0) last_time_ = times_[column_at(count_ - 1)];
  find_steps();
}

void Timeline::find_steps() {
  starts_.reserve(std::min(count_, kMostChainSteps) + 2);
  steps_.durations.reserve(std::min(count_, kMostChainSteps));
  starts_.push_back(0);
  double before = 0;
  if (steps_.begins_stationary) {
    before = times_[column_at(0)];
    starts_.push_back(0);
    steps_.durations.push_back(0);
    steps_.count = 1;
  }
  double shortest = span_ = last_time_ - before;
  for (std::int64_t place = 0; place < count_; ++place) {
    const double t = times_[column_at(place)];
    if (t == before) continue;
    if ((t - before) / last_time_ < 0x1p-60) {
      runtime::refuse("times", "equal, or apart by at least 2**-60 of the last, 0 included",
                      show(before) + " and " + show(t) + ", up to " + show(last_time_));
    }
    ++steps_.count;
    if (fits_chain()) {
      starts_.push_back(place);
      steps_.durations.push_back(t - before);
    }
    shortest = std::min(shortest, t - before);
    before = t;
  }
  if (!fits_chain()) {
    runtime::refuse("times", "at most 2**20 distinct positive times (SamplePath takes any number)",
                    std::to_string(finite_steps()));
  }
  starts_.push_back(count_);
  for (double& duration : steps_.durations) duration /= shortest;
  if (steps_.begins_stationary) steps_.durations[0] = chain::kWholePast;
  steps_.length = span_ > 0 ? span_ / shortest : 1;
}

std::vector<double> Timeline::times() const {
  if (!is_grid_) return times_;
  check_has_end();
  std::vector<double> times = runtime::checked_vector(1, count_);
  for (std::int64_t i = 0; i < count_; ++i)
    times[i] = dt_ > 0 ? static_cast<double>(i) * dt_ : path::grid_time(last_time_, i, count_ - 1);
  return times;
}

void Timeline::check_has_end() const {
  if (is_endless_) runtime::refuse("steps", "given for anything but a stream", "none");
}

std::int64_t Timeline::columns(Quantity quantity) const {
  check_has_end();
  if (quantity == Quantity::values) return count_;
  check_has_increments();
  return std::max<std::int64_t>(0, count_ - 1);
}

void Timeline::check_has_increments() const {
  if (order_.empty()) return;
  const auto fall = std::is_sorted_until(times_.begin(), times_.end());
  runtime::refuse("times", "in ascending order for increments",
                  show(*fall) + " after " + show(*(fall - 1)));
}

std::optional<std::int64_t> Timeline::first_column(Quantity quantity) const {
  const std::int64_t zeros = places_of(0).size();
  if (!order_.empty() || zeros + steps_.count != count_) return std::nullopt;
  return quantity == Quantity::values ? zeros : zeros - 1;
}

}  // namespace haarfbm::sampler
