// From normals to rows of the result, and back.
#pragma once

#include "chain/kernels/draw.hpp"
#include "chain/kernels/mix.hpp"
#include "chain/kernels/write.hpp"
#include "simd/row_store.hpp"

namespace haarfbm::HAARFBM_TARGET {

template <bool kWithBrownian, int kGroups>
void colour_tile(const chain::Stretch& stretch, int first_group) {
  const TileState<kGroups> state(stretch, first_group);
  const Layout& layout = stretch.layout;
  ChunkWork<kGroups> work;
  for (int first = 0; first < stretch.steps; first += kChunkSteps) {
    const int steps = least(kChunkSteps, stretch.steps - first);
    get_normals<kWithBrownian>(stretch, first_group, first, steps, work);
    if (stretch.table == nullptr) {
      mix_by_own_hurst(layout.memories, steps, state, work);
    } else {
      const double* chunk = stretch.table + first / kChunkSteps * layout.chunk;
      mix_by_table<kWithBrownian>(chunk, layout, steps, state, work);
      for (int k = 0; kWithBrownian && k < steps; ++k) {
        work.brownian.set(k, work.brownian.get(k) * chunk[k * layout.row + Layout::kRootDuration]);
      }
    }
    if (is_wanted(stretch.out.path) && stretch.value_scales != nullptr) {
      write_chunk_of_values(stretch, first_group, first, steps, work.increments);
    } else if (is_wanted(stretch.out.path)) {
      write_chunk(stretch, stretch.out.path, first_group, first, steps, state.get(chain::kScale),
                  chain::kValue, work.increments);
    }
    if (kWithBrownian && is_wanted(stretch.out.brownian)) {
      write_chunk(stretch, stretch.out.brownian, first_group, first, steps,
                  Pack<Reals, kGroups>{} + stretch.brownian_scale, chain::kBrownianValue,
                  work.brownian);
    }
  }
}

inline void colour(const chain::Stretch& stretch) {
  const bool with_brownian = stretch.layout.normals == 2;
  const int groups = groups_of(stretch);
  int group = 0;
  for (; group + 2 <= groups; group += 2) {
    (with_brownian ? colour_tile<true, 2> : colour_tile<false, 2>)(stretch, group);
  }
  if (group < groups)
    (with_brownian ? colour_tile<true, 1> : colour_tile<false, 1>)(stretch, group);
}

inline void whiten(const chain::Stretch& stretch) {
  const Layout& layout = stretch.layout;
  const int count = layout.memories;
  for (int group = 0; group < groups_of(stretch); ++group) {
    Reals memories[chain::kMostMemories];
    double* state = stretch.state + (group * stretch.slots + chain::kMemories) * kLanes;
    std::memcpy(memories, state, count * sizeof(Reals));
    for (int k = 0; k < stretch.steps; ++k) {
      const double* chunk = stretch.table + k / kChunkSteps * layout.chunk;
      const double* row = chunk + k % kChunkSteps * layout.row;
      const double* reads = row + Layout::kReads;
      double* place = stretch.normals + (group * stretch.steps + k) * kLanes;
      Reals expected{};
      for (int j = 0; j < count; ++j) expected = mul_add(reads[j], memories[j], expected);
      const Reals normal = (load(place) - expected) / row[Layout::kSpread];
      store(place, normal);
      for (int j = 0; j < count; ++j) memories[j] = mul_add(reads[count + j], normal, memories[j]);
      if (k % kChunkSteps < kChunkSteps - 1) continue;
      for (int j = 0; j < count; ++j) memories[j] *= chunk[kChunkSteps * layout.row + j];
    }
    std::memcpy(state, memories, count * sizeof(Reals));
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
