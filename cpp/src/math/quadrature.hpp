#pragma once

#include <cstdint>
#include <vector>

#include "runtime/memory/lazy.hpp"

namespace haarfbm::math {

struct Node {
  double x;
  double weight;
};

/// Nodes in ascending order.
using Rule = std::vector<Node>;

/// The Gauss rule on [0, 1] for the weight x^(alpha - 1), with 0 < alpha <= 2. Taking alpha, not
/// the exponent, keeps the rule accurate where the weight is barely integrable.
Rule gauss_jacobi(int count, double alpha);

template <int kCount>
const Rule& gauss_legendre() {
  return runtime::made_once([] { return gauss_jacobi(kCount, 1); });
}

/// The Gauss rule for the sum of f(0), ..., f(terms - 1), with terms >= 2 count.
Rule gauss_for_sum(int count, std::int64_t terms);

}  // namespace haarfbm::math
