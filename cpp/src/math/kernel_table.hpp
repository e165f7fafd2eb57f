// What the rational Gauss rule asks of the vector kernels.
#pragma once

#include "runtime/machine/isa.hpp"

namespace haarfbm::math {

/// A discrete measure, in whole vectors of 8. Its weights may be 0.
struct Measure {
  const double* places;
  const double* weights;
  int size;
};

/// One number for each node of a rule.
struct Nodes {
  int count;
  const double* real_poles;
  const double* imaginary_poles;
  double* places;   ///< a first guess, to be replaced
  double* weights;  ///< to be written
};

struct Kernels {
  void (*settle_nodes)(const Measure& measure, const Nodes& nodes);
};

}  // namespace haarfbm::math

HAARFBM_DECLARE_KERNELS(math::Kernels)
