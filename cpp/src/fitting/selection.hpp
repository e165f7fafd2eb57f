// The choice among candidate models, and the interval that spans them.
#pragma once

#include "fitting/candidates.hpp"
#include "fitting/estimate.hpp"

namespace haarfbm::fitting {

struct Selection {
  Effects effects;
  Found found;
  Maximum plain{};  ///< with the required effects alone
  double gain = 0;  ///< in log-likelihood over that model, less the price of its effects
};

Selection select_model(const Candidates& candidates, int most_iterations);

/// The likelihood-ratio interval, with the model among the unknowns.
Interval interval_of_all(const Candidates& candidates, const Estimates& estimates,
                         double confidence);

}  // namespace haarfbm::fitting
