// A law on unit steps, where the steps are stationary.
#pragma once

#include <cstdint>
#include <vector>

#include "law/lift/mixture.hpp"

namespace haarfbm::law {

/// The steps' covariance at lag k >= 1 is the sum of mass (1 - loss)^(k - 1).
struct Grid {
  double variance = 0;
  std::vector<Memory> memories;
  double level_loss = 0;      ///< in a step
  double value_variance = 0;  ///< where that is above 0
  /// Where steps undo each other, and else 0: the sum of the covariances over all lags, which the
  /// numbers above would give only with cancellation.
  double long_run_variance = 0;
};

inline int grid_memory_count(double steps, Detail detail) {
  return memory_count(steps, detail == Detail::floats ? 0.78 : 0.455);
}

/// A memory's mass in the covariance of a step with the value at its start, if the level decays.
inline double mass_with_value(const Memory& memory, double level_loss) {
  return memory.mass / (level_loss + memory.loss - level_loss * memory.loss);
}

/// The one that gives the sum of so many steps that variance.
double long_run_variance(const std::vector<Memory>& memories, std::int64_t steps,
                         double sum_variance);

/// The few memories that stand for a mixture over so many steps.
Grid grid_of(const Mixture& mixture, std::int64_t steps, Detail detail);

/// Any law's grid, where each value has an independent error of this variance.
Grid with_error(Grid grid, double variance);

}  // namespace haarfbm::law
