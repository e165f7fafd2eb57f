#include "data/conditioning.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "law/choice.hpp"
#include "law/fbm.hpp"
#include "path/read/points.hpp"
#include "path/times.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/checks/times.hpp"
#include "runtime/memory/budget.hpp"
#include "runtime/output/output.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::data {
namespace {

using runtime::refuse;
using runtime::show;

/// So that no weight or sum overflows.
constexpr double kLargestSize = 1e200;
constexpr double kLargestErrorRatio = 1e60;

GivenOptions checked(const SamplePath& path, const GivenOptions& options) {
  if (path.options().kind != Kind::fbm) {
    refuse("kind", "'fbm' for a path to be conditioned", "'riemann-liouville'");
  }
  if (options.start) runtime::check_finite("start", *options.start);
  runtime::check_positive("scale", options.scale);
  runtime::check_finite("drift", options.drift);
  return options;
}

void add_start(double start, Record& record) {
  if (record.times.empty() || record.times[0] > 0) {
    for (auto* column : {&record.times, &record.values, &record.errors}) {
      column->insert(column->begin(), 0);
    }
  } else if (record.errors[0] == 0 && record.values[0] != start) {
    refuse("start", "the exact value at time 0, which is " + show(record.values[0]),
           show(start) + "; pass start=None to take the level from the data");
  }
  record.values[0] = start;
  record.errors[0] = 0;
}

}  // namespace

Conditioning::Conditioning(const SamplePath& path, const Observations& data,
                           const GivenOptions& options, const Execution& execution)
    : options_(checked(path, options)),
      horizon_(path.options().horizon),
      span_(path.span()),
      record_(take_in(data)),
      kriging_(kriging_for(path, execution)),
      mean_(record_.values) {
  size_ = options_.scale * std::pow(horizon_, path.hurst()) + std::abs(options_.drift) * horizon_;
  for (std::size_t i = 0; i < mean_.size(); ++i) {
    size_ = std::max({size_, std::abs(mean_[i]), record_.errors[i]});
  }
  if (size_ > kLargestSize) {
    refuse("values, start, error, scale and drift", "such that the paths stay within 1e200",
           "a size of " + show(size_, 3));
  }
  mean_.resize(kriging_.row_length());
  runtime::parallel_for(1, execution, [&](std::int64_t /*task*/) { kriging_.solve(mean_.data()); });
}

double Conditioning::on_tree(double t) const {
  return path::time_of(path::position_of(runtime::snap_time(t, horizon_) / span_));
}

double Conditioning::time_for(double t) const {
  const double slack = 0x1p-50 * t;
  const auto near = std::lower_bound(observed_.begin(), observed_.end(), t - slack);
  if (near == observed_.end() || *near > t + slack) return t;
  return std::binary_search(near, observed_.end(), t) ? t : *near;
}

double Conditioning::place(double t) const { return on_tree(time_for(t)); }

Record Conditioning::take_in(const Observations& data) {
  // Pooled in the caller's unit, so that a refusal shows a time that the caller knows.
  Record record = record_of(data, [&](double t) {
    return on_tree(observed_.emplace_back(runtime::check_time(t, horizon_, "times"))) * span_;
  });
  std::sort(observed_.begin(), observed_.end());
  if (options_.start) add_start(*options_.start, record);
  if (record.times.empty()) refuse("values", "at least one number where start is None", "none");
  for (std::size_t i = 0; i < record.times.size(); ++i) {
    record.values[i] -= options_.drift * record.times[i];
  }
  return record;
}

Kriging Conditioning::kriging_for(const SamplePath& path, const Execution& execution) const {
  const double shortest = shortest_gap(record_.times, span_) / span_;
  const double deviation = options_.scale * std::pow(span_, path.hurst());
  std::vector<double> times = record_.times;
  std::vector<double> errors = record_.errors;
  for (double& time : times) time = on_tree(time);
  for (double& error : errors) {
    if (error > kLargestErrorRatio * deviation) {
      refuse("error", "at most 1e60 times scale * horizon**hurst", show(error));
    }
    if (error > 0) error /= deviation;
  }
  const double hurst = law::workable(path.hurst());
  return {std::make_shared<law::Fbm>(hurst),
          law::scale_of(hurst, shortest, 1),
          std::move(times),
          std::move(errors),
          shortest,
          execution};
}

std::vector<double> Conditioning::solve_paths(const path::Tree& tree,
                                              const Execution& execution) const {
  const std::int64_t count = kriging_.count();
  const std::int64_t length = kriging_.row_length();
  const std::vector<double>& times = kriging_.times();
  std::vector<double> rows = runtime::checked_vector(tree.paths, length);
  // By descent, whose bits do not depend on the batch: close observations magnify any difference.
  path::values_by_descent(
      tree, count,
      [&](std::int64_t /*row*/, std::int64_t column) { return path::position_of(times[column]); },
      {runtime::sink_of({rows.data(), length}), {}}, execution);
  const Execution team = runtime::fitted(execution, 100.0 * static_cast<double>(rows.size()));
  const std::int64_t rows_in_task = runtime::divide_up(1024, count);
  runtime::parallel_ranges(tree.paths, rows_in_task, team, [&](runtime::Range paths) {
    for (auto path = paths.start; path < paths.stop; ++path) {
      double* row = &rows[path * length];
      double* normals = row + count;
      runtime::kernels<Kernels>().draw_errors(tree, path, times.data(), count, normals);
      for (std::int64_t i = 0; i < count; ++i) {
        row[i] = record_.values[i] - options_.scale * row[i] - record_.errors[i] * normals[i];
      }
      kriging_.solve(row);
    }
  });
  return rows;
}

}  // namespace haarfbm::data
