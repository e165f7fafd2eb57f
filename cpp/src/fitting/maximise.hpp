// From a point to the local maximum above it.
#pragma once

#include <cmath>
#include <vector>

#include "fitting/objective.hpp"

namespace haarfbm::fitting {

struct Maximum {
  bool exists() const { return !errors.empty(); }

  Point point{};
  double log_likelihood = -HUGE_VAL;
  /// What the doubt about the coordinates adds to each estimate's standard error.
  std::vector<double> errors;
  bool has_converged = true;
};

inline constexpr int kMostIterations = 100;

/// Newton's method along these coordinates, within their bounds and a region of trust. It gives up
/// once it can only come to `rival`, or stay below it.
Maximum maximise(const Objective& objective, const Coordinates& free, const Point& start,
                 const Maximum& rival, int most_iterations);

/// The log-likelihood that one step of that method promises, or one that ignores all bounds.
/// Parameters that are 0 stay so.
double promise_at(const Objective& objective, const Point& point, bool obeys_bounds);

}  // namespace haarfbm::fitting
