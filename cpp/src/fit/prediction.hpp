// The values of a fitted model at any times, given its data.
#pragma once

#include "fit/request.hpp"
#include "runtime/internal.hpp"

namespace haarfbm::fit {

/// Everything is taken as known, but a path's level.
struct Prediction {
  Request request;  ///< with the fitted errors, drift and reversion in it
  double hurst;
  double scale;
  const double* coefficients;
  Numbers times;
  const double* regressors;  ///< a row for each time
};

/// The mean and the standard deviation at each time, without the error.
HAARFBM_INTERNAL void predict(const Prediction& prediction, double* means, double* deviations);

}  // namespace haarfbm::fit
