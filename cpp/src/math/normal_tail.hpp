#pragma once

#include <cmath>

#include "math/constants.hpp"

namespace haarfbm::math {

/// The z that a standard normal exceeds with the given probability, of at most 1/2. Rounded up.
inline double normal_tail_point(double probability) {
  double low = 0;
  double high = 40;
  for (int halving = 0; halving < 50; ++halving) {
    const double middle = (low + high) / 2;
    (std::erfc(middle * kRootHalf) / 2 > probability ? low : high) = middle;
  }
  return high;
}

}  // namespace haarfbm::math
