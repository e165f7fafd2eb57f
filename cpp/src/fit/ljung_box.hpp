#pragma once

#include <vector>

namespace haarfbm::fit {

/// The p-value of Ljung and Box's test that the residuals are uncorrelated.
double ljung_box(std::vector<double> residuals);

}  // namespace haarfbm::fit
