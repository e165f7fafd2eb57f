#include "fitting/prediction.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>
#include <vector>

#include "chain/law_model.hpp"
#include "data/series.hpp"
#include "fitting/local_kriging.hpp"
#include "law/choice.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"
#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::fitting {
namespace {

using data::Record;
using runtime::refuse;
using runtime::show;

struct Query {
  double time;
  std::int64_t column;
};

/// Smooths a record from which the mean's terms have been taken.
class Predictor {
 public:
  Predictor(const DataModel& model, bool is_noise, Prediction& out)
      : process_(model.process), scale_(model.scale), is_noise_(is_noise), out_(out) {}

  /// The queries ascend, and in a path none is before the first observation.
  void run(const Record& record, std::vector<Query> queries) const {
    // The chain cannot take windows that overlap, so those go in different passes.
    while (!queries.empty()) {
      std::vector<Query> now;
      std::vector<Query> later;
      for (const Query& query : queries) {
        const bool fits = now.empty() || is_apart(now.back().time, query.time);
        (fits ? now : later).push_back(query);
      }
      pass(record, now);
      queries = std::move(later);
      runtime::checkpoint();
    }
  }

  /// Whether its window shares only a part of an observed one.
  bool overlaps(const std::vector<double>& seen, double time) const {
    const auto after = std::lower_bound(seen.begin(), seen.end(), time);
    if (after != seen.end() && *after == time) return false;
    return (after != seen.end() && !is_apart(time, *after)) ||
           (after != seen.begin() && !is_apart(*(after - 1), time));
  }

 private:
  bool is_apart(double earlier, double later) const {
    return earlier == later ||
           law::has_room_for(process_.exposure, later - earlier, std::max(-earlier, later));
  }

  /// The times that were not observed become gaps. A row is then a place in this record, and
  /// `places` gets that of each query.
  Record merged(const Record& record, const std::vector<Query>& queries,
                std::vector<std::int64_t>& places) const {
    Record all;
    const auto add = [&](double time, double value, double error) {
      all.rows.push_back(static_cast<std::int64_t>(all.times.size()));
      all.times.push_back(time);
      all.values.push_back(value);
      all.errors.push_back(error);
    };
    // An origin, from which the unknown level is measured, lets the first value be a step's end
    // too.
    if (!is_noise_ && !process_.is_stationary()) {
      add(record.times[0] - (record.times[1] - record.times[0]), record.values[0], 0);
    }
    std::size_t next = 0;
    const auto add_up_to = [&](double time) {
      for (; next < record.times.size() && record.times[next] <= time; ++next) {
        add(record.times[next], record.values[next], record.errors[next]);
      }
    };
    for (const Query& query : queries) {
      add_up_to(query.time);
      if (all.times.empty() || all.times.back() != query.time) add(query.time, NAN, 0);
      places.push_back(all.rows.back());
    }
    add_up_to(HUGE_VAL);
    return all;
  }

  void pass(const Record& record, const std::vector<Query>& queries) const {
    std::vector<std::int64_t> places;
    Record all = merged(record, queries, places);
    data::Series series(all, is_noise_, 0);
    series.check(process_);
    const double step_scale = scale_ * law::scale_of(process_.hurst, series.shortest, 1);
    for (double& change : series.changes) change /= step_scale;
    for (std::size_t i = 0; i < all.values.size(); ++i) {  // what the kernel is told at a gap
      if (std::isnan(all.values[i])) all.values[i] = is_noise_ ? 0 : all.values[i - 1];
    }
    std::vector<std::int64_t> steps;
    for (std::int64_t step = 0; step <= series.steps; ++step) {
      if (std::binary_search(places.begin(), places.end(), series.rows[step]))
        steps.push_back(step);
    }

    std::vector<double> constant(series.steps + 1);
    constant[process_.is_stationary() ? 0 : 1] = 1;
    const double* columns[] = {series.changes.data(), constant.data()};
    const int count = is_noise_ ? 1 : 2;
    const chain::UnevenLaw law(law::law_of(process_, series.shortest),
                               {series.length(), law::Detail::kriging});
    const std::int64_t run = (law.steps().memories + 8) / 8 * 8;
    std::vector<double> scratch =
        runtime::checked_vector(series.steps + 1 - steps[0], data::kSmoothingRows * run);
    std::vector<double> out(steps.size() * (1 + count));
    double sums[4]{};
    runtime::kernels<data::Kernels>().smooth({series.course(law.steps(), 1 / step_scale),
                                              {columns, count},
                                              steps.data(),
                                              static_cast<std::int64_t>(steps.size()),
                                              run,
                                              scratch.data(),
                                              sums,
                                              out.data()});

    const double* row = out.data();
    for (std::size_t i = 0; i < queries.size(); ++i) {
      if (i > 0 && places[i] != places[i - 1]) row += 1 + count;
      double shift = row[1];
      double variance = row[0];
      if (!is_noise_) {  // the level is the constant's coefficient
        shift -= sums[2] / sums[3] * row[2];
        variance += row[2] * (row[2] / sums[3]);
      }
      out_.means[queries[i].column] = all.values[places[i]] + shift * step_scale;
      out_.deviations[queries[i].column] = std::sqrt(std::max(0.0, variance)) * step_scale;
    }
  }

  Process process_;
  double scale_;
  bool is_noise_;
  Prediction& out_;
};

/// Every law here is the same with time reversed.
Record reversed(Record record) {
  for (auto* column : {&record.times, &record.values, &record.errors}) {
    std::reverse(column->begin(), column->end());
  }
  for (double& time : record.times) time = -time;
  return record;
}

/// In order. A time that differs from an observed one or another by rounding alone becomes that
/// one.
std::vector<Query> queries_of(Numbers times, const Record& record, bool is_noise) {
  std::vector<Query> queries;
  queries.reserve(times.count);
  for (std::size_t i = 0; i < times.count; ++i) {
    const double time = runtime::check_finite("times", times.data[i]);
    if (is_noise && (time != std::floor(time) || std::abs(time) > 0x1p52)) {
      refuse("times", "whole numbers for a noise, whose first value is at 0", show(time));
    }
    queries.push_back({time, static_cast<std::int64_t>(i)});
  }
  std::sort(queries.begin(), queries.end(),
            [](const Query& a, const Query& b) { return a.time < b.time; });
  const std::vector<double>& seen = record.times;
  const data::Rounding rounding(seen.front(), seen.back(), seen.size());
  double last = -HUGE_VAL;
  for (Query& query : queries) {
    const auto after = std::lower_bound(seen.begin(), seen.end(), query.time);
    const double before = after == seen.begin() ? -HUGE_VAL : *(after - 1);
    if (after != seen.end() && rounding.joins(query.time, *after)) {
      query.time = *after;
    } else if (rounding.joins(std::max(before, last), query.time)) {
      query.time = std::max(before, last);
    }
    last = query.time;
  }
  return queries;
}

}  // namespace

Prediction predict(Record record, bool is_noise, const DataModel& model, Numbers times) {
  const auto count = static_cast<std::int64_t>(times.count);
  Prediction out{runtime::checked_vector(1, count), runtime::checked_vector(1, count)};
  const Predictor predictor(model, is_noise, out);
  std::vector<Query> queries;
  LocalKriging nearby(record, model);
  for (const Query& query : queries_of(times, record, is_noise)) {
    if (predictor.overlaps(record.times, query.time)) {
      std::tie(out.means[query.column], out.deviations[query.column]) = nearby.at(query.time);
    } else {
      queries.push_back(query);
    }
  }
  const double origin = record.times[0];
  const auto first = std::partition_point(queries.begin(), queries.end(),
                                          [&](const Query& query) { return query.time < origin; });
  predictor.run(record, {first, queries.end()});
  std::vector<Query> earlier(std::make_reverse_iterator(first), queries.rend());
  for (Query& query : earlier) query.time = -query.time;
  if (!earlier.empty()) predictor.run(reversed(std::move(record)), std::move(earlier));
  return out;
}

}  // namespace haarfbm::fitting
