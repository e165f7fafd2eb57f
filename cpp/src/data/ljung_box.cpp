#include "data/ljung_box.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "data/kernel_table.hpp"
#include "math/tails.hpp"

namespace haarfbm::data {

// No degree of freedom is taken off for the fitted parameters. That errs on the safe side, and
// makes up for the statistic's long tail on short series.
double ljung_box(std::vector<double> residuals, Residuals& out) {
  const auto count = static_cast<std::int64_t>(residuals.size());
  const auto n = static_cast<double>(count);
  const auto lags = std::min<std::int64_t>(100, static_cast<std::int64_t>(std::sqrt(n)));
  const double mean = std::accumulate(residuals.begin(), residuals.end(), 0.0) / n;
  for (double& residual : residuals) residual -= mean;
  const auto products = runtime::kernels<Kernels>().lagged_products;
  const double squares = products(residuals.data(), count, 0);
  out.correlations.assign(lags, 0);
  out.correlation_errors.assign(lags, 1 / std::sqrt(n));
  double statistic = 0;
  for (std::int64_t lag = 1; squares > 0 && lag <= lags; ++lag) {
    const double correlation = products(residuals.data(), count, lag) / squares;
    out.correlations[lag - 1] = correlation;
    statistic += n * (n + 2) * correlation * correlation / static_cast<double>(count - lag);
  }
  return math::chi_squared_tail(statistic, lags);
}

}  // namespace haarfbm::data
