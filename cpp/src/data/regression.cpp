#include "data/regression.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include "math/cholesky.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"
#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::data {
namespace {

using runtime::refuse;
using runtime::show;

/// A regressor at each step, and 0 where there is no value.
std::vector<double> regressor_by_step(const Series& series, const Record& record,
                                      const Regressors& regressors, int column) {
  const auto at = [&](std::int64_t row) {
    const double x = regressors[column][row];
    if (std::abs(x) <= 1e300) return x;
    refuse("regressors", "finite, and at most 1e300, wherever there is a value",
           show(x) + " in row " + std::to_string(row) + ", column " + std::to_string(column));
  };
  for (const auto& [row, twin] : record.twins) {
    if (at(row) == at(twin)) continue;
    refuse("regressors", "equal where their times are",
           "rows " + std::to_string(row) + " and " + std::to_string(twin));
  }
  std::vector<double> by_step;
  by_step.reserve(series.rows.size());
  for (const std::int64_t row : series.rows) by_step.push_back(row == kNoRow ? 0 : at(row));
  return by_step;
}

}  // namespace

void check_lengths(const Regressors& regressors, std::size_t count) {
  for (const std::vector<double>& term : regressors) {
    if (term.size() == count) continue;
    refuse("regressors", std::to_string(count) + " numbers each", std::to_string(term.size()));
  }
}

std::vector<double> trend_of(const Series& series) {
  std::vector<double> trend(series.steps + 1);
  trend[0] = series.has_mean ? 1 : 0;
  for (std::int64_t step = 1; step <= series.steps && !series.has_mean; ++step) {
    trend[step] = series.is_gap(step) ? 0 : series.duration(step);
  }
  return trend;
}

Regression::Regression(Series& series, const Record& record, bool with_drift,
                       const Regressors& regressors)
    : has_drift_(with_drift) {
  const auto terms = static_cast<int>(regressors.size());
  check_lengths(regressors, record.given_rows);
  runtime::check_memory("regressors", 16.0 * terms * static_cast<double>(series.steps));
  if (with_drift) add(trend_of(series), series.has_mean ? 1 : 1 / series.shortest, 0);
  for (int column = 0; column < terms; ++column, runtime::checkpoint()) {
    std::vector<double> changes = regressor_by_step(series, record, regressors, column);
    const double rounding = 8 * std::numeric_limits<double>::epsilon() * largest_in_size(changes);
    if (!series.is_noise) {
      for (auto step = series.steps; step > 0; --step) changes[step] -= changes[step - 1];
      if (!series.has_mean) changes[0] = 0;
    }
    const std::string which = "column " + std::to_string(column);
    if (largest_in_size(changes) <= rounding) {
      series.is_noise ? refuse("regressors", "other than 0 somewhere", "only zeros in " + which)
                      : refuse("regressors", "free of constants, since a path's level is unknown",
                               "a constant in " + which);
    }
    if (add(std::move(changes), 1, rounding)) continue;
    refuse("regressors", "linearly independent",
           which + ", which is collinear with those before it" +
               (with_drift ? " or the drift; drop it, or give a drift of 0" : ""));
  }
  taken_out_ = project_out(series.changes);
}

double Regression::start(int term) const { return math::inner(weights_[term], taken_out_); }

std::vector<double> Regression::project_out(std::vector<double>& changes) const {
  std::vector<double> shares(count());
  for (int pass = 0; pass < 2; ++pass) {  // the second takes out the first one's rounding
    for (int i = 0; i < count(); ++i) {
      const double share = math::inner(columns_[i], changes);
      for (std::size_t k = 0; k < changes.size(); ++k) changes[k] -= share * columns_[i][k];
      shares[i] += share;
    }
  }
  return shares;
}

bool Regression::add(std::vector<double> changes, double unit, double rounding) {
  const double size = largest_in_size(changes);
  for (double& change : changes) change /= size;
  const std::vector<double> shares = project_out(changes);
  if (largest_in_size(changes) <= 1e-10 + 4 * rounding / size) return false;
  const double length = std::sqrt(math::inner(changes, changes));
  for (double& change : changes) change /= length;
  for (std::vector<double>& earlier : weights_) {
    earlier.push_back(-math::inner(earlier, shares) / length);
  }
  weights_.emplace_back(count(), 0.0).push_back(unit / size / length);
  log_determinant_ += std::log(size) + std::log(length) - std::log(unit);
  columns_.push_back(std::move(changes));
  return true;
}

}  // namespace haarfbm::data
