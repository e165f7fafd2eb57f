// From blocks' changes and levels to rows of the result.
#pragma once

#include <utility>

#include "simd/pack.hpp"
#include "steady/kernel_table.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// Of two vectors laid end to end, the lanes that come just before those of the second.
struct OneBack {
  static constexpr int source(int lane) { return kLanes - 1 + lane; }
};

/// It holds copies of what it reads, which the compiler cannot tell from what is written.
struct BlockResults {
  BlockResults(const steady::Weights& weights, const steady::Reading& reading)
      : changes(reading.changes),
        levels(reading.levels),
        are_values(reading.quantity == runtime::Quantity::values),
        level_weights(are_values ? weights.level_losses : weights.level_drops),
        scale(weights.scale) {}

  /// A vector of a block's, from `step` on.
  HAARFBM_INLINE Reals at(int block, int step) const {
    const double* first = changes + block * steady::kBlockSteps + step;
    const Reals weights = load(level_weights + step);
    if (are_values) return steady::value_from(load(first), weights, levels[block]) * scale;
    const Reals before = shuffle<OneBack>(step > 0 ? load(first - kLanes) : Reals{}, load(first),
                                          std::make_integer_sequence<int, kLanes>{});
    return steady::increment_from(load(first), before, weights, levels[block]) * scale;
  }

  const double* changes;
  const double* levels;
  bool are_values;
  const double* level_weights;
  double scale;
};

template <class T>
void write_blocks_to(const steady::Weights& weights, const steady::Reading& reading, T* out) {
  constexpr int kNextWindow = 24;  // a place among the paths that will be written next
  const BlockResults results(weights, reading);
  const auto [doubles, floats, row_stride, column_stride] = reading.out;
  const int blocks = reading.blocks;
  const int first = reading.first;
  const int stop = reading.stop;
  int block = 0;
  if (column_stride == 1 && stop - first == steady::kBlockSteps) {
    for (; block < blocks; ++block) {
      HAARFBM_UNROLL
      for (int step = 0; step < steady::kBlockSteps; step += kLanes)
        store(out + block * row_stride + step, results.at(block, step));
    }
  }
  for (; row_stride == 1 && block + kLanes <= blocks; block += kLanes) {
    for (int step = first / kLanes * kLanes; step < stop; step += kLanes) {
      Reals square[kLanes];
      HAARFBM_UNROLL
      for (int i = 0; i < kLanes; ++i) square[i] = results.at(block + i, step);
      transpose(square);
      HAARFBM_UNROLL
      for (int i = 0; i < kLanes; ++i) {
        if (step + i < first || step + i >= stop) continue;
        T* place = out + block + (step + i - first) * column_stride;
        __builtin_prefetch(place + kNextWindow, 1);
        store(place, square[i]);
      }
    }
  }
  for (; block < blocks; ++block) {
    for (int step = first / kLanes * kLanes; step < stop; step += kLanes) {
      T numbers[kLanes];
      store(numbers, results.at(block, step));
      for (int k = greatest(step, first); k < least(step + kLanes, stop); ++k)
        out[block * row_stride + (k - first) * column_stride] = numbers[k - step];
    }
  }
}

inline void write_blocks(const steady::Weights& weights, const steady::Reading& reading) {
  reading.out.doubles != nullptr ? write_blocks_to(weights, reading, reading.out.doubles)
                                 : write_blocks_to(weights, reading, reading.out.floats);
}

}  // namespace haarfbm::HAARFBM_TARGET
