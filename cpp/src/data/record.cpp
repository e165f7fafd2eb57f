#include "data/record.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <tuple>
#include <utility>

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
  std::int64_t row;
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
  runtime::check_memory("values", 64 * static_cast<double>(data.values.count));
}

void check_observation(const Observation& one) {
  const auto where = [&](double x) { return show(x) + " at index " + std::to_string(one.row); };
  if (std::abs(one.value) > 1e300)
    refuse("values", "finite and at most 1e300, or NaN", where(one.value));
  if (!std::isfinite(one.time)) refuse("times", "finite", where(one.time));
  if (!std::isfinite(one.error) || one.error < 0)
    refuse("error", "finite, and 0 or more", where(one.error));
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
    pool = {pool.time, pool.value + shift / weights, pool.error / std::sqrt(weights), pool.row};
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

void resize(Record& record, std::size_t count) {
  for (auto* column : {&record.times, &record.values, &record.errors}) column->resize(count);
  record.rows.resize(count);
}

void put(const Observation& one, std::size_t place, Record& record) {
  record.times[place] = one.time;
  record.values[place] = one.value;
  record.errors[place] = one.error;
  record.rows[place] = one.row;
}

/// Checked and without gaps, but still in the caller's order.
Record as_given(const Observations& data) {
  check_lengths(data);
  Record record;
  record.given_rows = data.values.count;
  resize(record, data.values.count);
  const double no_error = 0;
  const double* errors = data.errors.count > 0 ? data.errors.data : &no_error;
  const std::int64_t error_stride = data.errors.count > 1 ? 1 : 0;
  std::size_t count = 0;
  for (std::int64_t row = 0; row < static_cast<std::int64_t>(data.values.count); ++row) {
    const double value = data.values.data[row];
    if (std::isnan(value)) continue;
    const double time = data.times.count > 0 ? data.times.data[row] : static_cast<double>(row);
    const double error = errors[row * error_stride];
    const bool is_usual = std::abs(value) + std::abs(time) + error < 1e300 && error >= 0;
    if (!is_usual) check_observation({time, value, error, row});
    put({time, value, error, row}, count++, record);
  }
  resize(record, count);
  return record;
}

/// Sorts it, and pools the values at each time. `joins` says which times count as equal.
template <class Joins>
Record in_order(Record record, const Joins& joins) {
  const auto is_close = [&](double earlier, double later) {
    return later <= earlier || joins(earlier, later);
  };
  if (std::adjacent_find(record.times.begin(), record.times.end(), is_close) ==
      record.times.end()) {
    return record;
  }
  std::vector<Observation> all(record.times.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    all[i] = {record.times[i], record.values[i], record.errors[i], record.rows[i]};
  }
  std::sort(all.begin(), all.end(), [](const auto& a, const auto& b) { return a.time < b.time; });
  std::size_t count = 0;
  for (auto first = all.begin(), stop = first; first != all.end(); first = stop) {
    for (++stop; stop != all.end() && is_close(first->time, stop->time); ++stop)
      stop->time = first->time;
    std::sort(first, stop, [](const auto& a, const auto& b) {
      return std::tie(a.error, a.value, a.row) < std::tie(b.error, b.value, b.row);
    });
    for (auto twin = first + 1; twin != stop; ++twin)
      record.twins.emplace_back(first->row, twin->row);
    put(stop == first + 1 ? *first : pooled(&*first, &*first + (stop - first), record.scatter),
        count++, record);
  }
  resize(record, count);
  return record;
}

}  // namespace

// Times that are dense beside their size, as seconds since 1970 can be, may truly be that close.
Rounding::Rounding(double first, double last, std::size_t count)
    : least_size_(std::min(-first, last)),
      most_gap_(1e-9 * (last - first) / static_cast<double>(count)) {}

bool Rounding::joins(double earlier, double later) const {
  const double gap = later - earlier;
  return gap <= most_gap_ && gap <= 0x1p-48 * std::max({-earlier, later, least_size_});
}

Record record_of(const Observations& data, const std::function<double(double)>& place) {
  Record record = as_given(data);
  for (double& time : record.times) time = place(time);
  return in_order(std::move(record), [](double /*earlier*/, double /*later*/) { return false; });
}

Record record_of(const Observations& data) {
  Record record = as_given(data);
  if (data.times.count == 0 || record.times.empty()) return record;
  const auto [first, last] = std::minmax_element(record.times.begin(), record.times.end());
  const Rounding rounding(*first, *last, record.times.size());
  return in_order(std::move(record),
                  [&](double earlier, double later) { return rounding.joins(earlier, later); });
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
