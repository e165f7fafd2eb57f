// The highest of a surface's peaks, and the profile of H.
#pragma once

#include <utility>

#include "fit/climb.hpp"

namespace haarfbm::fit {

Peak highest_peak(const Surface& surface, int most_rounds);

/// The outermost H on each side where the profile is `fall` below its peak; 0 or 1 if it never is.
std::pair<double, double> hurst_interval(const Surface& surface, double hurst, double fall);

/// From the curvature; at an end of the range, or on a plateau, from the fall by a half.
double hurst_error(const Surface& surface, double hurst, double by_curvature);
/// The standard error of a variance's root.
double error_of_root(double variance, double its_error);

/// By how much a peak's log-likelihood exceeds that of errors alone.
double signal_of(const Surface& surface, const Peak& peak);

}  // namespace haarfbm::fit
