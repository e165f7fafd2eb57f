// Part 3 for the fast sum. It is analytic in t, so it joins the root's far field.
#pragma once

#include <cstdint>
#include <vector>

#include "law/volterra/hurst.hpp"
#include "math/matrix.hpp"
#include "series/kernel_table.hpp"

namespace haarfbm::series {

/// Part 3 is the integral of this against its step function, over inverted time x in (0, 1].
double distant_kernel(const law::Hurst& hurst, double t, double x);

/// What part 3 depends on, and how it reaches the Legendre coefficients in t.
///
/// With Haar terms the inputs are the first kOrder steps, then the moments of the cells [w, 2w] as
/// w doubles up to 1/2: each lies a cell away from the kernel's singular point at 0.
class DistantPast {
 public:
  static DistantPast from_steps(const law::Hurst& hurst, std::int64_t steps);
  /// The inputs are the ten normals.
  static DistantPast from_exact_tail(const law::Hurst& hurst);

  math::Vector<kOrder> operator()(const std::vector<Expansion>& inputs) const;

 private:
  std::vector<math::Matrix<kOrder, kOrder>> blocks_;
};

}  // namespace haarfbm::series
