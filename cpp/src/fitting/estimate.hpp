// From an objective to a fit's results.
#pragma once

#include "fitting/maximise.hpp"

namespace haarfbm::fitting {

struct Found {
  Maximum maximum;
  data::Diagnosis diagnosis;
};

Found find_maximum(const Objective& objective, int most_iterations);

/// A fitted drift is the first of the coefficients. `batch_size` is as in FitOptions.
Estimates estimates_of(const Objective& objective, const Found& found, std::int64_t batch_size);

/// How far the log-likelihood may fall within an interval.
double fall_for(double confidence, const Estimates& estimates);

Interval confidence_interval(const Objective& objective, const Estimates& estimates,
                             double confidence);

}  // namespace haarfbm::fitting
