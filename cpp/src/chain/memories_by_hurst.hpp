#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include <haarfbm/common.hpp>

#include "law/lift/exponentials.hpp"

namespace haarfbm::chain {

/// The memories of fBm's grid for many H, by interpolation, a hundred times quicker.
class MemoriesByHurst {
 public:
  /// It serves the values in `hursts`.
  MemoriesByHurst(Numbers hursts, std::int64_t steps, const Execution& execution);

  int count() const { return count_; }
  /// Overwrites `memories`.
  void look_up(double hurst, std::vector<law::Memory>& memories) const;

 private:
  std::vector<law::Memory> fit_piece(int piece) const;

  std::int64_t steps_;
  int count_;
  int terms_;
  /// For each unit of log(H / (1 - H)), a row of memories for each Chebyshev polynomial.
  std::map<int, std::vector<law::Memory>> pieces_;
};

}  // namespace haarfbm::chain
