#pragma once

#include <cstdint>
#include <vector>

namespace haarfbm::fit {

/// The p-value of Ljung and Box's test that the residuals are uncorrelated.
double ljung_box(std::vector<double> residuals);

double chi_squared_tail(double statistic, std::int64_t freedom);

}  // namespace haarfbm::fit
