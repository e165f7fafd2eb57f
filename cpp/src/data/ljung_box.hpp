// The test that a series' residuals are uncorrelated, which allows for a variance that clusters.
#pragma once

#include <vector>

#include "data/likelihood.hpp"

namespace haarfbm::data {

/// It writes the p-value, the inflation, the wander and the correlations.
void ljung_box(std::vector<double> residuals, Diagnosis& out);

}  // namespace haarfbm::data
