// The orthonormal Legendre polynomials on [0, 1], and the operators that the exact path and the
// fast sum both build from them.
#pragma once

#include <cstddef>

#include "math/matrix.hpp"
#include "math/quadrature.hpp"

namespace haarfbm::math {

/// Degrees kept of a function whose singularity lies a cell away. They fall like 5.8^-n.
inline constexpr int kSmoothOrder = 16;
/// The same where that series is summed against another, and must be complete to rounding.
inline constexpr int kSourceOrder = 22;
/// The same for a singularity a quarter of a cell away.
inline constexpr int kLongOrder = 48;

/// sqrt(2n + 1), which makes polynomial n a unit vector.
const Vector<kLongOrder>& legendre_norms();

void legendre_values(double x, int count, double* values);

template <std::size_t kCount>
Vector<kCount> legendre_values(double x) {
  Vector<kCount> values;
  legendre_values(x, kCount, values.data());
  return values;
}

/// Row n expands polynomial n, on the left (0) or right (1) half, in that half's own polynomials.
const Matrix<kLongOrder, kSmoothOrder>& restriction(int side);

/// Row i weighs a function's values at gauss_legendre<kSmoothOrder>() into its coefficient i.
const Matrix<kSmoothOrder, kSmoothOrder>& analysis();

/// Row i holds coefficient i, as a function of u, of the vector `function(u)`.
template <std::size_t kSize, class Function>
Matrix<kSmoothOrder, kSize> expand(const Function& function) {
  Matrix<kSmoothOrder, kSize> values;
  const Rule& rule = gauss_legendre<kSmoothOrder>();
  for (int node = 0; node < kSmoothOrder; ++node) values[node] = function(rule[node].x);
  Matrix<kSmoothOrder, kSize> coefficients;
  for (int i = 0; i < kSmoothOrder; ++i) coefficients[i] = times(analysis()[i], values);
  return coefficients;
}

}  // namespace haarfbm::math
