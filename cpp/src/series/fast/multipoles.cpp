#include "series/fast/multipoles.hpp"
#include "law/volterra/transfer.hpp"

#include <cmath>

#include "math/constants.hpp"
#include "math/legendre.hpp"
#include "runtime/memory/lazy.hpp"

namespace haarfbm::series {
namespace {

static_assert(kOrder == math::kSmoothOrder);

/// The operators that do not depend on H.
Multipoles fixed_operators() {
  Multipoles operators{};
  for (int step = 0; step < kOrder; ++step) {
    for (const auto& [x, weight] : math::gauss_legendre<kOrder>()) {
      const auto values = math::legendre_values<kOrder>((step + x) / kOrder);
      for (int n = 0; n < kOrder; ++n) {
        operators.from_steps.weights[step][n] += weight * values[n] / std::sqrt(kOrder);
      }
    }
  }
  for (int side = 0; side < 2; ++side) {
    math::fill(operators.merge[side],
               [&](int n, int m) { return math::kRootHalf * math::restriction(side)[n][m]; });
  }
  math::Matrix<kOrder, kOrder> powers{{{1}, {0, 2}}};
  for (int n = 1; n + 1 < kOrder; ++n) {
    for (int k = 0; k < kOrder; ++k) {
      const double raised = k > 0 ? 2 * powers[n][k - 1] : 0;
      powers[n + 1][k] = ((2 * n + 1) * raised - n * powers[n - 1][k]) / (n + 1);
    }
  }
  math::fill(operators.to_powers,
             [&](int k, int n) { return std::sqrt(2 * n + 1) * powers[n][k]; });
  return operators;
}

}  // namespace

Multipoles multipoles(const law::Hurst& hurst) {
  Multipoles operators = runtime::made_once([] { return fixed_operators(); });
  operators.p = hurst.p;
  const double growth = std::exp2(hurst.h);
  const double unit = std::pow(kOrder, hurst.h);
  for (int side = 0; side < 2; ++side) {
    const auto& restriction = math::restriction(side);
    const auto transfer = law::transfer(hurst, 2 + side);
    math::fill(operators.zoom[side], [&](int m, int n) { return growth * restriction[n][m]; });
    math::fill(operators.absorb[side], [&](int i, int n) { return unit * transfer[i][n]; });
  }
  return operators;
}

}  // namespace haarfbm::series
