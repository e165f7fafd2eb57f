#pragma once

#include <cstdint>
#include <vector>

#include "chain/kernel_table.hpp"

namespace haarfbm::chain {

/// The steps of a chain, in units of the shortest.
struct Steps {
  std::int64_t count;
  double length;
  std::vector<double> durations;  ///< empty on an even grid
};

/// The model reads the durations of `steps`, which must outlive it.
Model model_of(Family family, double hurst, const Steps& steps);

Layout layout_of(Family family, int memories);

}  // namespace haarfbm::chain
