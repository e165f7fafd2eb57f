// The fit of one series.
#pragma once

#include <cstdint>
#include <utility>

#include "data/likelihood.hpp"
#include "fit/request.hpp"
#include "runtime/internal.hpp"

namespace haarfbm::fit {

/// A fit's numbers, in this order. The regressors' coefficients follow, and then their standard
/// errors. What was not fitted has a standard error of 0.
enum class Field : std::uint8_t {
  hurst,
  hurst_stderr,
  log_likelihood,
  scale,
  drift,
  error,
  reversion,
  scale_stderr,
  drift_stderr,
  error_stderr,
  reversion_stderr,
  pvalue,
  trend_pvalue,  ///< of a test that the given drift is right
  signal,        ///< by how much the log-likelihood exceeds that of errors alone
  is_settled,
  steps,  ///< that were measured
  count
};

inline int field_count(int regressors) { return static_cast<int>(Field::count) + 2 * regressors; }

/// `residuals` has a place for each observation.
void estimate(const Request& request, int most_rounds, data::Grids& grids, double* fields,
              double* residuals);

/// Where the profile of H is `fall` below its peak at `hurst`.
HAARFBM_INTERNAL std::pair<double, double> interval(const Request& request, double hurst,
                                                    double fall);

}  // namespace haarfbm::fit
