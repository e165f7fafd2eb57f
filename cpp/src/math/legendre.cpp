#include "math/legendre.hpp"

#include <array>
#include <cmath>

#include "runtime/memory/lazy.hpp"

namespace haarfbm::math {
namespace {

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

const Vector<kLongOrder>& legendre_norms() {
  return runtime::made_once([] {
    Vector<kLongOrder> roots;
    for (int n = 0; n < kLongOrder; ++n) roots[n] = std::sqrt(2 * n + 1);
    return roots;
  });
}

void legendre_values(double x, int count, double* values) {
  double before = 0;
  double value = 1;
  for (int n = 0; n < count; ++n) {
    values[n] = legendre_norms()[n] * value;
    const double next = ((2 * n + 1) * (2 * x - 1) * value - n * before) / (n + 1);
    before = value;
    value = next;
  }
}

const Matrix<kLongOrder, kSmoothOrder>& restriction(int side) {
  return runtime::made_once([] { return build_restrictions(); })[side];
}

const Matrix<kSmoothOrder, kSmoothOrder>& analysis() {
  return runtime::made_once([] {
    Matrix<kSmoothOrder, kSmoothOrder> rows;
    const Rule& rule = gauss_legendre<kSmoothOrder>();
    for (int node = 0; node < kSmoothOrder; ++node) {
      const auto values = legendre_values<kSmoothOrder>(rule[node].x);
      for (int i = 0; i < kSmoothOrder; ++i) rows[i][node] = rule[node].weight * values[i];
    }
    return rows;
  });
}

}  // namespace haarfbm::math
