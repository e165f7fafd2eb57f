// The filter as matrix products, with a block in each row. A number goes through the same
// operations however many blocks are beside it.
#pragma once

#include <cstddef>

#include "simd/pack.hpp"
#include "steady/kernel_table.hpp"

namespace haarfbm::HAARFBM_TARGET {

using steady::kBlockSteps;

/// A matrix by rows.
struct Strided {
  const double* first;
  std::ptrdiff_t stride;
};

/// Some vectors of some rows of a product, in registers.
template <int kRows, int kVectors>
struct ProductTile {
  template <int kFirstVector = 0>
  HAARFBM_INLINE void add(Strided left, Strided right, int terms) {
    HAARFBM_KEEP_LOOP
    for (int k = 0; k < terms; ++k) {
      const auto weights = load_pack<kVectors>(right.first + k * right.stride);
      HAARFBM_UNROLL
      for (int row = 0; row < kRows; ++row) {
        HAARFBM_UNROLL
        for (int v = kFirstVector; v < kVectors; ++v) {
          sums[row].parts[v] =
              mul_add(left.first[row * left.stride + k], weights.parts[v], sums[row].parts[v]);
        }
      }
    }
  }

  HAARFBM_INLINE void put(double* to, std::ptrdiff_t stride) const {
    HAARFBM_UNROLL
    for (int row = 0; row < kRows; ++row) store(to + row * stride, sums[row]);
  }

  Pack<Reals, kVectors> sums[kRows] = {};
};

/// With two vectors each, they keep the multipliers busy and fit in the registers.
inline constexpr int kTileRows = kLanes == 8 ? 8 : 4;

// A decay near 1 would lose the digits of its loss.
template <class X>
HAARFBM_INLINE X carried(const X& memory, const X& loss, const X& push) {
  return mul_add(loss * -1.0, memory, push) + memory;
}

template <int kRows, int kVectors>
HAARFBM_INLINE void push_tile(const steady::Weights& weights, const double* normals,
                              const double* from, double* to, int column) {
  const int width = weights.width;
  ProductTile<kRows, kVectors> tile;
  tile.add({normals, kBlockSteps}, {weights.pushes + column, width}, kBlockSteps);
  if (from == nullptr) {
    tile.put(to + column, width);
    return;
  }
  const auto loss = load_pack<kVectors>(weights.losses + column);
  const bool is_one_path = to == from + width;  // whose memories can stay in registers
  auto memory = load_pack<kVectors>(from + column);
  HAARFBM_UNROLL
  for (int row = 0; row < kRows; ++row) {
    if (!is_one_path) memory = load_pack<kVectors>(from + row * width + column);
    memory = carried(memory, loss, tile.sums[row]);
    store(to + row * width + column, memory);
  }
}

template <int kRows>
void push_rows(const steady::Weights& weights, const double* normals, const double* from,
               double* to) {
  int column = 0;
  for (; column + kLanes < weights.memories; column += 2 * kLanes)
    push_tile<kRows, 2>(weights, normals, from, to, column);
  if (column < weights.memories) push_tile<kRows, 1>(weights, normals, from, to, column);
}

inline void push_blocks(const steady::Weights& weights, const double* normals, int blocks,
                        const double* from, double* to) {
  for (int block = 0; block < blocks;) {
    const bool is_tile = block + kTileRows <= blocks;
    const double* own_from = from != nullptr ? from + block * weights.width : nullptr;
    const double* own_normals = normals + block * kBlockSteps;
    is_tile ? push_rows<kTileRows>(weights, own_normals, own_from, to + block * weights.width)
            : push_rows<1>(weights, own_normals, own_from, to + block * weights.width);
    block += is_tile ? kTileRows : 1;
  }
}

inline void carry_blocks(const steady::Weights& weights, int blocks, double* memories) {
  const int count = weights.memories;
  const int width = weights.width;
  const double* losses = weights.losses;
  for (int block = 0; block < blocks; ++block, memories += width) {
    for (int j = 0; j < count; j += kLanes) {
      store(memories + width + j,
            carried(load(memories + j), load(losses + j), load(memories + width + j)));
    }
  }
}

template <int kRows>
void respond_to_rows(const steady::Weights& weights, const double* normals, const double* memories,
                     double* changes) {
  for (int step = 0; step < kBlockSteps; step += 2 * kLanes) {
    const double* responses = weights.responses + step;
    const int both = step + kLanes;  // later normals reach the second vector alone
    ProductTile<kRows, 2> tile;
    tile.add({memories, weights.width}, {responses + kBlockSteps * kBlockSteps, kBlockSteps},
             weights.memories);
    tile.add({normals, kBlockSteps}, {responses, kBlockSteps}, both);
    tile.template add<1>({normals + both, kBlockSteps},
                         {responses + both * kBlockSteps, kBlockSteps}, kLanes);
    tile.put(changes + step, kBlockSteps);
  }
}

inline void respond_to_blocks(const steady::Weights& weights, const double* normals,
                              const double* memories, int blocks, double* changes) {
  for (int block = 0; block < blocks;) {
    const bool is_tile = block + kTileRows <= blocks;
    const double* own_memories = memories + block * weights.width;
    const int first = block * kBlockSteps;
    is_tile ? respond_to_rows<kTileRows>(weights, normals + first, own_memories, changes + first)
            : respond_to_rows<1>(weights, normals + first, own_memories, changes + first);
    block += is_tile ? kTileRows : 1;
  }
}

inline void start_state(const steady::Weights& weights, const double* normals, double* state) {
  constexpr int kColumns = 8;
  for (int column = 0; column < weights.width; column += kColumns) {
    ProductTile<1, kColumns / kLanes> tile;
    tile.add({normals, 0}, {weights.start + column, weights.width},
             least(column + kColumns, weights.memories + 1));
    tile.put(state + column, 0);
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
