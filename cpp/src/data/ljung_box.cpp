#include "data/ljung_box.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "data/kernel_table.hpp"
#include "math/tails.hpp"

namespace haarfbm::data {
namespace {

double products_at(const std::vector<double>& x, std::int64_t lag) {
  return runtime::kernels<Kernels>().lagged_products(x.data(), static_cast<std::int64_t>(x.size()),
                                                     lag);
}

/// The variance of a correlation, over that of independent residuals. The squares have a mean of 1.
double variance_ratio(const std::vector<double>& squares, std::int64_t lag) {
  return products_at(squares, lag) /
         (static_cast<double>(squares.size()) - static_cast<double>(lag));
}

/// H's score is near the sum of the correlations over their lags, so this is its sandwich factor.
/// It is 1 unless chance is ruled out.
double inflation_of(const std::vector<double>& squares, std::int64_t lags) {
  constexpr double kByChance = 4;  // three standard deviations, times the root of the count
  double sum = 0;
  double weights = 0;
  for (std::int64_t lag = 1; lag <= std::min<std::int64_t>(lags, 8); ++lag) {
    const double weight = 1 / static_cast<double>(lag * lag);
    sum += weight * variance_ratio(squares, lag);
    weights += weight;
  }
  const double ratio = sum / weights;
  return ratio > 1 + kByChance / std::sqrt(squares.size()) ? ratio : 1;
}

/// Of their running sum, about its least-squares line.
double mean_square_of_sums(const std::vector<double>& residuals) {
  const auto n = static_cast<double>(residuals.size());
  double place = -(n - 1) / 2;
  double sum = 0;
  double sums = 0;
  double moments = 0;
  double squares = 0;
  for (const double residual : residuals) {
    sum += residual;
    sums += sum;
    moments += sum * place++;
    squares += sum * sum;
  }
  return (squares - sums * sums / n - 12 * moments * moments / (n * (n * n - 1))) / n;
}

}  // namespace

// No degree of freedom is taken off for the fitted parameters. That errs on the safe side, and
// makes up for the statistic's long tail on short series.
void ljung_box(std::vector<double> residuals, Diagnosis& out) {
  const auto n = static_cast<double>(residuals.size());
  const auto lags = std::min<std::int64_t>(100, static_cast<std::int64_t>(std::sqrt(n)));
  const double mean = std::accumulate(residuals.begin(), residuals.end(), 0.0) / n;
  for (double& residual : residuals) residual -= mean;
  const double total = products_at(residuals, 0);
  out.residuals.correlations.assign(lags, 0);
  out.residuals.correlation_errors.assign(lags, 1 / std::sqrt(n));
  if (!(total > 0)) return;
  out.wander = mean_square_of_sums(residuals) / total;
  std::vector<double> squares = residuals;
  for (double& square : squares) square *= square * (n / total);
  out.inflation = inflation_of(squares, lags);
  double statistic = 0;
  for (std::int64_t lag = 1; lag <= lags; ++lag) {
    const double correlation = products_at(residuals, lag) / total;
    const double ratio = out.inflation > 1 ? std::max(1.0, variance_ratio(squares, lag)) : 1;
    out.residuals.correlations[lag - 1] = correlation;
    out.residuals.correlation_errors[lag - 1] *= std::sqrt(ratio);
    statistic += n * (n + 2) * correlation * correlation / (n - static_cast<double>(lag)) / ratio;
  }
  out.pvalue = math::chi_squared_tail(statistic, lags);
}

}  // namespace haarfbm::data
