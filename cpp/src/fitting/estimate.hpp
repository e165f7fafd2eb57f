// From an objective to a fit's results.
#pragma once

#include "fitting/objective.hpp"

namespace haarfbm::fitting {

/// A fitted drift is the first of the coefficients. The rest is as in FitOptions.
Estimates estimate(const Objective& objective, std::int64_t batch_size, int most_iterations);

Interval confidence_interval(const Objective& objective, double hurst, double confidence);

}  // namespace haarfbm::fitting
