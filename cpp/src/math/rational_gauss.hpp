#pragma once

#include <complex>
#include <vector>

#include "math/quadrature.hpp"

namespace haarfbm::math {

/// The Gauss rule, with one node for each pole p, for a discrete measure on [0, 1]. It is exact for
/// any polynomial of less than twice that degree, over the product of all |x + p|^2.
/// The poles ascend in size and have no negative real part, and no node lies outside the measure's
/// range. A measure with no more points than that is its own rule.
Rule rational_gauss(const Rule& measure, const std::vector<std::complex<double>>& poles);

}  // namespace haarfbm::math
