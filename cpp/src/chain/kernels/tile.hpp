// A tile is one or two groups of paths that go through a chunk together.
#pragma once

#include "chain/kernel_table.hpp"
#include "simd/pack.hpp"

namespace haarfbm::HAARFBM_TARGET {

using chain::kChunkSteps;
using chain::Layout;

/// One vector for each step of a chunk, in each group.
template <int kGroups>
struct Chunk {
  HAARFBM_INLINE Pack<Reals, kGroups> get(int step) const {
    Pack<Reals, kGroups> x;
    HAARFBM_UNROLL
    for (int g = 0; g < kGroups; ++g) x.parts[g] = steps[g][step];
    return x;
  }
  HAARFBM_INLINE void set(int step, const Pack<Reals, kGroups>& x) {
    HAARFBM_UNROLL
    for (int g = 0; g < kGroups; ++g) steps[g][step] = x.parts[g];
  }

  Reals steps[kGroups][kChunkSteps];
};

/// The state of a tile's groups.
template <int kGroups>
class TileState {
 public:
  TileState(const chain::State& state, int first_group) {
    for (int g = 0; g < kGroups; ++g) {
      groups_[g] = state.data + static_cast<std::ptrdiff_t>(first_group + g) * state.slots * kLanes;
    }
  }

  HAARFBM_INLINE Pack<Reals, kGroups> get(std::ptrdiff_t slot) const {
    Pack<Reals, kGroups> x;
    HAARFBM_UNROLL
    for (int g = 0; g < kGroups; ++g) x.parts[g] = load(groups_[g] + slot * kLanes);
    return x;
  }
  HAARFBM_INLINE void set(std::ptrdiff_t slot, const Pack<Reals, kGroups>& x) const {
    HAARFBM_UNROLL
    for (int g = 0; g < kGroups; ++g) store(groups_[g] + slot * kLanes, x.parts[g]);
  }

  /// The state whose slot 0 is this one's `slot`.
  HAARFBM_INLINE TileState from(std::ptrdiff_t slot) const {
    TileState later = *this;
    HAARFBM_UNROLL
    for (int g = 0; g < kGroups; ++g) later.groups_[g] += slot * kLanes;
    return later;
  }

 private:
  double* groups_[kGroups];
};

/// A chunk's normals, and the increments made of them.
template <int kGroups>
struct ChunkWork {
  Chunk<kGroups> own;
  Chunk<kGroups> brownian;
  Chunk<kGroups> increments;
};

/// A chunk of one process, as the chain hands it to a consumer.
template <int kGroups>
struct Drawn {
  Pack<Reals, kGroups> scale;  ///< by which the numbers are yet to be multiplied
  int first_group;
  int first;  ///< its first step, within the stretch
  int steps;
  chain::Slot value_slot;
  const Chunk<kGroups>* increments;
  /// Null if they are the plain sums. A consumer that wants those keeps them in `value_slot`.
  const Chunk<kGroups>* values;
};

}  // namespace haarfbm::HAARFBM_TARGET
