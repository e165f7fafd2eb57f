// A factor, laid out for the kernels to take a block of steps at a time.
#pragma once

#include <cstdint>

#include "runtime/memory/room.hpp"
#include "steady/factor.hpp"
#include "steady/kernel_table.hpp"

namespace haarfbm::steady {

/// The longest that a filter is made for. It is the law's horizon in a stream without an end.
inline constexpr std::int64_t kMostSteps = std::int64_t{1} << 40;

/// A life takes its start from the cells that follow the last one used, and then one cell a block.
inline constexpr std::uint64_t kCellsToFirstBlock = 1 + kStartBlocks;

class Filter {
 public:
  /// Results are multiplied by `scale`.
  Filter(Factor factor, double scale);
  Filter(const Filter&) = delete;
  Filter& operator=(const Filter&) = delete;

  const Factor& factor() const { return factor_; }
  const Weights& weights() const { return weights_; }
  const Kernels& kernels() const { return *kernels_; }

  /// Draws stationary memories from the cells after `last`, and returns the level.
  double start(std::uint64_t key, BlockName last, double* memories) const;
  /// From each block's level to the next, which lies `stride` places on.
  void carry_levels(const double* changes, int blocks, double* levels, int stride) const;

 private:
  Factor factor_;
  const Kernels* kernels_;
  runtime::Room tables_;
  Weights weights_{};
};

}  // namespace haarfbm::steady
