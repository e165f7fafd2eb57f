#pragma once

#include "law/law.hpp"

namespace haarfbm::law {

/// Any law's grid, where each value has an independent error of this variance.
inline Grid with_error(Grid grid, double variance) {
  grid.variance += 2 * variance;
  grid.memories.push_back({1, -variance});  // forgotten after one step
  return grid;
}

}  // namespace haarfbm::law
