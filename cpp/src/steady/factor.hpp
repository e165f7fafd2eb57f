// A law on an even grid as a filter of white noise, whose weights never change. docs/steady.md has
// the method.
#pragma once

#include <cstdint>
#include <vector>

#include "law/lift/grid.hpp"

namespace haarfbm::steady {

/// A step is spread z + weights . s. Each memory s then loses its share and gains z, and the level
/// loses its share and gains the step.
struct Factor {
  double spread = 0;
  std::vector<double> weights;
  std::vector<double> losses;  ///< ascending
  double level_loss = 0;
  /// A root of the stationary covariance of the memories and then the level: row i holds what
  /// normal i adds to each. Without a loss, the level starts at 0.
  std::vector<std::vector<double>> start;
};

/// For a grid that was made for so many steps.
Factor factor_of(const law::Grid& grid, std::int64_t steps);

/// The weight of each memory, and then of the level, in the level's mean 1 or more steps on.
std::vector<double> forecast_weights(const Factor& factor, std::int64_t ahead);

}  // namespace haarfbm::steady
