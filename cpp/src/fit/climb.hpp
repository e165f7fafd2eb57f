// From a place to the peak above it.
#pragma once

#include <cmath>
#include <vector>

#include "fit/surface.hpp"

namespace haarfbm::fit {

struct Peak {
  Place place{};
  double log_likelihood = -HUGE_VAL;
  /// What the doubt along the axes adds to each parameter's standard error.
  std::vector<double> errors;
  bool is_settled = true;
};

inline constexpr int kMostRounds = 100;

/// Newton's method along these axes, within the surface's bounds and a region of trust. It gives up
/// once it can only come to `rival`, or stay below it.
Peak climb(const Surface& surface, const Axes& axes, const Place& start, const Peak& rival,
           int most_rounds);

}  // namespace haarfbm::fit
