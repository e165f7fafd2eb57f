// The highest of an objective's maxima, and the profile likelihood of H.
#pragma once

#include "fitting/maximise.hpp"

namespace haarfbm::fitting {

Maximum global_maximum(const Objective& objective, int most_iterations);
/// Where H alone is free: that of a polynomial through eight points of a fixed lattice. Those fill
/// a vector, and series of one length share their laws.
Maximum interpolated_maximum(const Objective& objective);

/// The outermost H on each side where the profile is `fall` below its value at `hurst`; 0 or 1 if
/// it never is.
Interval hurst_interval(const Objective& objective, double hurst, double fall,
                        double tolerance = 1e-5);

}  // namespace haarfbm::fitting
