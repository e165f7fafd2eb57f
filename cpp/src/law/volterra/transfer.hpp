// The kernel of fBm in Legendre polynomials, for the exact path and the fast sum.
#pragma once

#include <cstddef>

#include "law/volterra/hurst.hpp"
#include "math/legendre.hpp"

namespace haarfbm::law {

/// The coefficients of s -> g(t - s) for t >= 1. Each is accurate relative to itself, however
/// small, but for the last few where t > 1.
void g_coefficients(const Hurst& hurst, double t, int count, double* coefficients);

template <std::size_t kCount>
math::Vector<kCount> g_coefficients(const Hurst& hurst, double t) {
  math::Vector<kCount> coefficients;
  g_coefficients(hurst, t, kCount, coefficients.data());
  return coefficients;
}

/// How a cell's noise reaches the cell `gap` >= 2 to its right: entry (i, n) is the coefficient of
/// (gap + u - s)^a on polynomial i in u and polynomial n in s.
math::Matrix<math::kSmoothOrder, math::kSourceOrder> transfer(const Hurst& hurst, int gap);

}  // namespace haarfbm::law
