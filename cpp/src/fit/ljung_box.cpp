#include "fit/ljung_box.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "data/kernel_table.hpp"
#include "math/constants.hpp"

namespace haarfbm::fit {

double chi_squared_tail(double statistic, std::int64_t freedom) {
  const double x = statistic / 2;
  const bool is_odd = freedom % 2 == 1;
  double sum = is_odd ? std::erfc(std::sqrt(x)) : 0;
  double term = std::exp(-x) * (is_odd ? 2 * std::sqrt(x / math::kPi) : 1);
  for (std::int64_t k = is_odd ? 3 : 2; k <= freedom; k += 2) {
    sum += term;
    term *= statistic / static_cast<double>(k);
  }
  return std::min(1.0, sum);
}

// No degree of freedom is taken off for the fitted parameters. That errs on the safe side, and
// makes up for the statistic's long tail on short series.
double ljung_box(std::vector<double> residuals) {
  const auto count = static_cast<std::int64_t>(residuals.size());
  const auto n = static_cast<double>(count);
  const auto lags = std::min<std::int64_t>(100, static_cast<std::int64_t>(std::sqrt(n)));
  const double mean = std::accumulate(residuals.begin(), residuals.end(), 0.0) / n;
  for (double& residual : residuals) residual -= mean;
  const auto products = runtime::kernels<data::Kernels>().lagged_products;
  const double squares = products(residuals.data(), count, 0);
  double statistic = 0;
  for (std::int64_t lag = 1; squares > 0 && lag <= lags; ++lag) {
    const double correlation = products(residuals.data(), count, lag) / squares;
    statistic += n * (n + 2) * correlation * correlation / static_cast<double>(count - lag);
  }
  return chi_squared_tail(statistic, lags);
}

}  // namespace haarfbm::fit
