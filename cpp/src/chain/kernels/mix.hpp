// From a chunk's normals to its increments. A path meets the same operations in any tile.
#pragma once

#include "chain/kernels/tile.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// So many memories of two groups fill sixteen registers, with their operands.
inline constexpr int kMostInBand = 6;

/// Takes a band of kCount memories through a chunk's rows, in registers.
template <int kCount, bool kIsFirst, bool kWithBrownian, class Real, int kGroups>
__attribute__((noinline)) void mix_band(const ChunkRows<Real>& rows, const Layout& layout,
                                        int first, TileState<Real, kGroups> state,
                                        ChunkWork<Real, kGroups>& work) {
  constexpr unsigned kFold = chain::kFoldSteps<Real>;
  const std::ptrdiff_t row_size = layout.row;
  const std::ptrdiff_t memories = layout.memories;
  const int steps = rows.count;
  const unsigned offset = rows.offset;
  state = state.from(chain::kMemories + first);
  Tile<Real, kGroups> band[kCount];
  HAARFBM_UNROLL
  for (int j = 0; j < kCount; ++j) band[j] = state.get(j);
  const Real* reads = rows.first + Layout::kReads + first;
  const Real* gains = reads + memories;
  const Real* brownian_gains = gains + memories;
  const Real* decays = rows.decays + offset / kFold * memories + first;
  for (int k = 0; k < steps; ++k) {
    Tile<Real, kGroups> sum;
    if constexpr (kIsFirst) {
      const Real* row = reads - Layout::kReads;
      sum = work.own.get(k) * row[Layout::kSpread];
      if constexpr (kWithBrownian)
        sum = mul_add(row[Layout::kOwnBrownian], work.brownian.get(k), sum);
    } else {
      sum = work.increments.get(k);
    }
    HAARFBM_UNROLL
    for (int j = 0; j < kCount; ++j) sum = mul_add(reads[j], band[j], sum);
    work.increments.set(k, sum);
    const auto own = work.own.get(k);
    HAARFBM_UNROLL
    for (int j = 0; j < kCount; ++j) band[j] = mul_add(gains[j], own, band[j]);
    if constexpr (kWithBrownian) {
      const auto brownian = work.brownian.get(k);
      HAARFBM_UNROLL
      for (int j = 0; j < kCount; ++j) band[j] = mul_add(brownian_gains[j], brownian, band[j]);
    }
    reads += row_size;
    gains += row_size;
    brownian_gains += row_size;
    if ((offset + k + 1) % kFold != 0) continue;
    HAARFBM_UNROLL
    for (int j = 0; j < kCount; ++j) band[j] = band[j] * decays[j];
    decays += memories;
  }
  HAARFBM_UNROLL
  for (int j = 0; j < kCount; ++j) state.set(j, band[j]);
}

template <bool kIsFirst, bool kWithBrownian, int kCount = kMostInBand, class... Arguments>
HAARFBM_INLINE void mix_band_of(int count, Arguments&... arguments) {
  if (count == kCount) {
    mix_band<kCount, kIsFirst, kWithBrownian>(arguments...);
  } else if constexpr (kCount > 1) {
    mix_band_of<kIsFirst, kWithBrownian, kCount - 1>(count, arguments...);
  }
}

/// With one table for all paths.
template <bool kWithBrownian, class Real, int kGroups>
HAARFBM_INLINE void mix_by_table(const ChunkRows<Real>& rows, const Layout& layout,
                                 TileState<Real, kGroups> state, ChunkWork<Real, kGroups>& work) {
  if (layout.memories == 0) {
    for (int k = 0; k < rows.count; ++k) {
      const Real* row = rows.first + k * layout.row;
      auto sum = work.own.get(k) * row[Layout::kSpread];
      if (kWithBrownian) sum = mul_add(row[Layout::kOwnBrownian], work.brownian.get(k), sum);
      work.increments.set(k, sum);
    }
    return;
  }
  const int bands = (layout.memories + kMostInBand - 1) / kMostInBand;
  const int narrow = layout.memories / bands;
  const int wide_bands = layout.memories % bands;
  for (int band = 0, first = 0; band < bands; ++band) {
    const int count = narrow + (band < wide_bands ? 1 : 0);
    if (band == 0) {
      mix_band_of<true, kWithBrownian>(count, rows, layout, first, state, work);
    } else {
      mix_band_of<false, kWithBrownian>(count, rows, layout, first, state, work);
    }
    first += count;
  }
}

/// With one H a path, each lane runs Schur's recursion as it goes. See Schur.
template <int kGroups>
__attribute__((noinline)) void mix_by_own_hurst(int memories, int steps,
                                                TileState<double, kGroups> state,
                                                ChunkWork<double, kGroups>& work) {
  const int variance_slot = chain::kMemories + memories;
  const auto own_slot = [&](int j) { return variance_slot + 1 + j * chain::kOwnSlots; };
  auto variance = state.get(variance_slot);
  Pack<Reals, kGroups> remembered{};
  Pack<Reals, kGroups> sum{};
  for (int j = 0; j < memories; ++j) {
    remembered = remembered + state.get(chain::kMemories + j);
    sum = sum + state.get(own_slot(j) + chain::kBackward);
  }
  for (int k = 0; k < steps; ++k) {
    const auto inverse = 1.0 / variance;
    const auto less_reflection = sum * inverse * -1.0;
    const auto innovation = square_root(variance) * work.own.get(k);
    const auto pull = innovation * inverse;
    work.increments.set(k, remembered + innovation);
    variance = mul_add(less_reflection, sum, variance);
    remembered = sum = Pack<Reals, kGroups>{};
    for (int j = 0; j < memories; ++j) {
      const auto decay = state.get(own_slot(j) + chain::kDecay);
      const auto forward = state.get(own_slot(j) + chain::kForward);
      const auto backward = state.get(own_slot(j) + chain::kBackward) * decay;
      const auto memory = mul_add(forward, pull, state.get(chain::kMemories + j) * decay);
      const auto reflected = mul_add(less_reflection, forward, backward);
      state.set(chain::kMemories + j, memory);
      state.set(own_slot(j) + chain::kForward, mul_add(less_reflection, backward, forward));
      state.set(own_slot(j) + chain::kBackward, reflected);
      remembered = remembered + memory;
      sum = sum + reflected;
    }
  }
  state.set(variance_slot, variance);
}

}  // namespace haarfbm::HAARFBM_TARGET
