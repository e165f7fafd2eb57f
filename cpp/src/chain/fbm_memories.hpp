// The memories of fBm on unit steps: the covariance at lag k >= 1 is the sum of
// mass (1 - loss)^(k - 1).
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include <haarfbm/common.hpp>

#include "chain/exponentials.hpp"

namespace haarfbm::chain {

inline int fbm_memory_count(double length) { return memory_count(length, 0.455); }

std::vector<Memory> fbm_memories(double hurst, double length, int count);

/// The variance of a step that goes with those memories: 1, but for their error.
double step_variance(double hurst, const std::vector<Memory>& memories, std::int64_t steps);

/// fbm_memories for many H, by interpolation, a hundred times quicker.
class MemoriesByHurst {
 public:
  /// It serves the values in `hursts`.
  MemoriesByHurst(Numbers hursts, std::int64_t steps, const Execution& execution);

  /// Overwrites `memories`.
  void look_up(double hurst, std::vector<Memory>& memories) const;

 private:
  std::vector<Memory> fit_piece(int piece) const;

  double length_;
  int count_;
  int terms_;
  /// For each unit of log(H / (1 - H)), a row of memories for each Chebyshev polynomial.
  std::map<int, std::vector<Memory>> pieces_;
};

}  // namespace haarfbm::chain
