// The highest of a surface's peaks, and the profile of H.
#pragma once

#include <utility>

#include "fit/climb.hpp"

namespace haarfbm::fit {

Peak highest_peak(const Surface& surface, int most_rounds);

/// The outermost H on each side where the profile is `fall` below its peak; 0 or 1 if it never is.
std::pair<double, double> hurst_interval(const Surface& surface, double hurst, double fall);

}  // namespace haarfbm::fit
