#pragma once

#include <vector>

#include <haarfbm/fit.hpp>

namespace haarfbm::data {

/// The p-value of Ljung and Box's test that the residuals are uncorrelated. It gives `out` the
/// correlations that it tests.
double ljung_box(std::vector<double> residuals, Residuals& out);

}  // namespace haarfbm::data
