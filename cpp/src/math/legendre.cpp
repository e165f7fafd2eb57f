#include "math/legendre.hpp"

#include <array>
#include <cmath>

namespace haarfbm::math {
namespace {

/// sqrt(2n + 1), which makes polynomial n a unit vector.
const Vector<kLongOrder>& norms() {
  static const auto table = [] {
    Vector<kLongOrder> roots;
    for (int n = 0; n < kLongOrder; ++n) roots[n] = std::sqrt(2 * n + 1);
    return roots;
  }();
  return table;
}

std::array<Matrix<kLongOrder, kSmoothOrder>, 2> build_restrictions() {
  std::array<Matrix<kLongOrder, kSmoothOrder>, 2> sides{};
  for (const auto& [x, weight] : gauss_legendre<(kLongOrder + kSmoothOrder) / 2>()) {
    const auto whole = legendre_values<kLongOrder>(x / 2);
    const auto half = legendre_values<kSmoothOrder>(x);
    for (int n = 0; n < kLongOrder; ++n) sides[0][n] = plus(sides[0][n], half, weight * whole[n]);
  }
  for (int n = 0; n < kLongOrder; ++n) {
    for (int m = 0; m < kSmoothOrder; ++m) {
      if (m > n) sides[0][n][m] = 0;
      sides[1][n][m] = (n + m) % 2 == 0 ? sides[0][n][m] : -sides[0][n][m];
    }
  }
  return sides;
}

}  // namespace

void legendre_values(double x, int count, double* values) {
  double before = 0;
  double value = 1;
  for (int n = 0; n < count; ++n) {
    values[n] = norms()[n] * value;
    const double next = ((2 * n + 1) * (2 * x - 1) * value - n * before) / (n + 1);
    before = value;
    value = next;
  }
}

const Matrix<kLongOrder, kSmoothOrder>& restriction(int side) {
  static const auto sides = build_restrictions();
  return sides[side];
}

const Matrix<kSmoothOrder, kSmoothOrder>& analysis() {
  static const auto table = [] {
    Matrix<kSmoothOrder, kSmoothOrder> rows;
    const Rule& rule = gauss_legendre<kSmoothOrder>();
    for (int node = 0; node < kSmoothOrder; ++node) {
      const auto values = legendre_values<kSmoothOrder>(rule[node].x);
      for (int i = 0; i < kSmoothOrder; ++i) rows[i][node] = rule[node].weight * values[i];
    }
    return rows;
  }();
  return table;
}

// The means I[n] of (t - s)^a against the plain Legendre polynomials obey
//   (n + a + 2) I[n + 1] = (2n + 1) (2t - 1) I[n] - (n - a - 1) I[n - 1].
// They are its fastest-falling solution, so it is run downwards and scaled to the known I[0].
void g_coefficients(const Hurst& hurst, double t, int count, double* coefficients) {
  const double a = hurst.a;
  const double z = 2 * t - 1;
  double above = t == 1 ? (count - 1 - a) / (count + 1 + a) : 0;
  double current = 1;
  for (int n = count - 1; n > 1; --n) {
    coefficients[n] = current;
    const double below = ((2 * n + 1) * z * current - (n + a + 2) * above) * (1 / (n - a - 1));
    above = current;
    current = below;
  }
  coefficients[1] = current;
  const double mean = (hurst.u_g(t) - hurst.u_g(t - 1) - 1) / hurst.p;
  const double scale = -(1 + a * mean) / (3 * z * current - (a + 3) * above);
  const auto& roots = norms();
  coefficients[0] = mean;
  for (int n = 1; n < count; ++n) coefficients[n] *= scale * roots[n];
}

Matrix<kSmoothOrder, kSourceOrder> transfer(const Hurst& hurst, int gap) {
  auto rows = expand<kSourceOrder>(
      [&](double u) { return scaled(g_coefficients<kSourceOrder>(hurst, gap + u), hurst.a); });
  rows[0][0] += 1;
  return rows;
}

}  // namespace haarfbm::math
