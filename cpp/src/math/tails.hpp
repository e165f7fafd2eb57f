// The tails of the normal and of the chi-squared law.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "math/constants.hpp"
#include "math/root.hpp"

namespace haarfbm::math {

inline double normal_density(double z) { return std::exp(-z * z / 2) / std::sqrt(2 * kPi); }
inline double normal_tail(double z) { return std::erfc(z * kRootHalf) / 2; }

/// The z that a standard normal exceeds with the given probability, of at most 1/2.
inline double normal_tail_point(double probability) {
  const auto shortfall = [&](double z) {
    const double tail = normal_tail(z);
    return Tangent{std::log(probability / tail), normal_density(z) / tail};
  };
  return root(shortfall, 0, 40, std::sqrt(-2 * std::log(2 * probability)), 1e-9);
}

inline double chi_squared_tail(double statistic, std::int64_t freedom) {
  const double x = statistic / 2;
  const bool is_odd = freedom % 2 == 1;
  double sum = is_odd ? std::erfc(std::sqrt(x)) : 0;
  double term = std::exp(-x) * (is_odd ? 2 * std::sqrt(x / kPi) : 1);
  for (std::int64_t k = is_odd ? 3 : 2; k <= freedom; k += 2) {
    sum += term;
    term *= statistic / static_cast<double>(k);
  }
  return std::min(1.0, sum);
}

}  // namespace haarfbm::math
