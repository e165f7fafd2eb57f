#include "data/record.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <tuple>

#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"

namespace haarfbm::data {
namespace {

using runtime::refuse;
using runtime::show;

struct Observation {
  double time;
  double value;
  double error;
};

void check_lengths(const Observations& data) {
  const std::string each = "one for each of the " + std::to_string(data.values.count) + " values";
  if (data.times.count != 0 && data.times.count != data.values.count) {
    refuse("times", each, std::to_string(data.times.count));
  }
  if (data.errors.count > 1 && data.errors.count != data.values.count) {
    refuse("error", "one number, or " + each, std::to_string(data.errors.count));
  }
  if (data.values.count > 0) runtime::check_pointer("values", data.values.data);
  if (data.times.count > 0) runtime::check_pointer("times", data.times.data);
  if (data.errors.count > 0) runtime::check_pointer("error", data.errors.data);
  runtime::check_memory("values", 48 * static_cast<double>(data.values.count));
}

Observation checked(const Observations& data, std::size_t i) {
  const double value = data.values.data[i];
  const double time = data.times.count > 0 ? data.times.data[i] : static_cast<double>(i);
  const double error = data.errors.count > 0 ? data.errors.data[i % data.errors.count] : 0;
  const auto where = [&](double number) { return show(number) + " at index " + std::to_string(i); };
  if (std::abs(value) > 1e300) refuse("values", "finite and at most 1e300, or NaN", where(value));
  if (!std::isfinite(time)) refuse("times", "finite", where(time));
  if (!std::isfinite(error) || error < 0) refuse("error", "finite, and 0 or more", where(error));
  return {time, value, error};
}

/// The most precise comes first.
Observation pooled(const Observation* first, const Observation* stop, Scatter& scatter) {
  Observation pool = *first;
  if (pool.error > 0) {
    double weights = 0;
    double shift = 0;
    for (const Observation* one = first; one != stop; ++one) {
      const double weight = (first->error / one->error) * (first->error / one->error);
      weights += weight;
      shift += weight * (one->value - first->value);
    }
    pool = {pool.time, pool.value + shift / weights, pool.error / std::sqrt(weights)};
    --scatter.count;
    scatter.log_errors -= std::log(pool.error);
  }
  for (const Observation* one = first; one != stop; ++one) {
    if (one->error > 0) {
      const double distance = (one->value - pool.value) / one->error;
      ++scatter.count;
      scatter.squares += distance * distance;
      scatter.log_errors += std::log(one->error);
    } else if (one->value != pool.value) {
      refuse("values", "equal where their times are, unless they have an error",
             show(pool.value) + " and " + show(one->value) + " at time " + show(pool.time));
    }
  }
  return pool;
}

}  // namespace

Record record_of(const Observations& data, const std::function<double(double)>& place) {
  check_lengths(data);
  std::vector<Observation> all;
  all.reserve(data.values.count);
  for (std::size_t i = 0; i < data.values.count; ++i) {
    if (std::isnan(data.values.data[i])) continue;
    all.push_back(checked(data, i));
    all.back().time = place(all.back().time);
  }
  const auto before = [](const Observation& a, const Observation& b) {
    return std::tie(a.time, a.error, a.value) < std::tie(b.time, b.error, b.value);
  };
  if (!std::is_sorted(all.begin(), all.end(), before)) std::sort(all.begin(), all.end(), before);

  Record record;
  for (auto* column : {&record.times, &record.values, &record.errors}) column->reserve(all.size());
  for (std::size_t first = 0, stop = 0; first < all.size(); first = stop) {
    while (stop < all.size() && all[stop].time == all[first].time) ++stop;
    const Observation one =
        stop == first + 1 ? all[first] : pooled(&all[first], all.data() + stop, record.scatter);
    record.times.push_back(one.time);
    record.values.push_back(one.value);
    record.errors.push_back(one.error);
  }
  return record;
}

double shortest_gap(const std::vector<double>& times, double length) {
  double shortest = length;
  for (std::size_t i = 1; i < times.size(); ++i) {
    const double gap = times[i] - times[i - 1];
    if (gap / length < 0x1p-60) {
      refuse("times", "equal, or apart by at least 2**-60 of their range",
             show(times[i - 1]) + " and " + show(times[i]) + ", in a range of " + show(length));
    }
    shortest = std::min(shortest, gap);
  }
  return shortest;
}

}  // namespace haarfbm::data
