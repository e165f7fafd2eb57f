// A tile is one or two groups of paths that go through a chunk together, in doubles or in floats.
#pragma once

#include "chain/kernel_table.hpp"
#include "simd/pack.hpp"

namespace haarfbm::HAARFBM_TARGET {

using chain::kChunkSteps;
using chain::Layout;

/// A number for each of a tile's paths.
template <class Real, int kGroups>
using Tile = Pack<VectorOf<Real>, kGroups>;

/// One vector for each step of a chunk, in each group.
template <class Real, int kGroups>
struct Chunk {
  HAARFBM_INLINE Tile<Real, kGroups> get(int step) const {
    Tile<Real, kGroups> x;
    HAARFBM_UNROLL
    for (int g = 0; g < kGroups; ++g) x.parts[g] = steps[g][step];
    return x;
  }
  HAARFBM_INLINE void set(int step, const Tile<Real, kGroups>& x) {
    HAARFBM_UNROLL
    for (int g = 0; g < kGroups; ++g) steps[g][step] = x.parts[g];
  }

  VectorOf<Real> steps[kGroups][kChunkSteps];
};

/// The state of a tile's groups.
template <class Real, int kGroups>
class TileState {
 public:
  TileState(const chain::State& state, int first_group) {
    for (int g = 0; g < kGroups; ++g) {
      groups_[g] = state.data + static_cast<std::ptrdiff_t>(first_group + g) * state.slots * kLanes;
    }
  }

  HAARFBM_INLINE Tile<Real, kGroups> get(std::ptrdiff_t slot) const {
    Tile<Real, kGroups> x;
    HAARFBM_UNROLL
    for (int g = 0; g < kGroups; ++g) x.parts[g] = VectorOf<Real>(load(groups_[g] + slot * kLanes));
    return x;
  }
  HAARFBM_INLINE void set(std::ptrdiff_t slot, const Tile<Real, kGroups>& x) const {
    HAARFBM_UNROLL
    for (int g = 0; g < kGroups; ++g) store(groups_[g] + slot * kLanes, Reals(x.parts[g]));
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

/// The steps of a stretch that lie in one chunk of the table.
template <class Real>
struct ChunkRows {
  const Real* first;   ///< the row of the first of them
  const Real* decays;  ///< the chunk's
  int offset;          ///< of that row in the chunk
  int count;
};

/// A chunk's normals, and the increments made of them.
template <class Real, int kGroups>
struct ChunkWork {
  Chunk<Real, kGroups> own;
  Chunk<Real, kGroups> brownian;
  Chunk<Real, kGroups> increments;
};

/// A chunk of one process, ready to be stored.
template <class Real, int kGroups>
struct Drawn {
  Tile<Real, kGroups> scale;  ///< by which the numbers are yet to be multiplied
  int first_group;
  int first;  ///< its first step, within the stretch
  int steps;
  chain::Slot value_slot;
  const Chunk<Real, kGroups>* increments;
  /// Null if they are the plain sums. The state keeps those in `value_slot`.
  const Chunk<Real, kGroups>* values;
};

}  // namespace haarfbm::HAARFBM_TARGET
