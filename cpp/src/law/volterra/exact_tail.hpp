#pragma once

#include <cmath>

#include "law/volterra/hurst.hpp"
#include "math/matrix.hpp"
#include "math/quadrature.hpp"
#include "random/counter.hpp"

namespace haarfbm::law {

/// All noise before time -1. Its covariance is an integral over x = -1 / s with the weight x^-2a,
/// on which ten Gauss nodes are exact to rounding, so ten normals give its law.
class ExactTail {
 public:
  explicit ExactTail(const Hurst& hurst)
      : a_(hurst.a), rule_(math::gauss_jacobi(random::kTailNormals, 2 * (1 - hurst.h))) {}

  /// The weight of each normal at time t in [0, 1], without the scale c.
  math::Vector<random::kTailNormals> operator()(double t) const {
    math::Vector<random::kTailNormals> weights;
    for (int i = 0; i < random::kTailNormals; ++i) {
      const auto [x, weight] = rule_[i];
      weights[i] = std::sqrt(weight) * power_1p_minus_1(t * x, a_) / x;
    }
    return weights;
  }

 private:
  double a_;
  math::Rule rule_;
};

}  // namespace haarfbm::law
