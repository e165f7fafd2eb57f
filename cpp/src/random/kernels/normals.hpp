// Counter to normals. The transform is part of format version 1.
#pragma once

#include <cstdint>

#include "random/counter.hpp"
#include "random/kernels/philox.hpp"
#include "random/kernels/radius.hpp"
#include "simd/elementary.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// The counter's upper half, less the path index.
constexpr std::uint64_t tag_of(random::Stream stream, int level, int pair = 0) {
  return static_cast<std::uint64_t>(level) << random::kLevelShift |
         static_cast<std::uint64_t>(stream) << random::kStreamShift |
         static_cast<std::uint64_t>(pair) << random::kPairShift;
}

/// Fills one vector of a pack's counters. `label` is the path index with a tag, to whose pair
/// `pairs` is added.
template <int kCount, class Pairs>
HAARFBM_INLINE void set_counter(Counter<Pack<Words, kCount>>& counter, int part, Words cells,
                                Words label, Pairs pairs) {
  counter.words[0].parts[part] = cells;
  counter.words[1].parts[part] = cells >> 32;
  counter.words[2].parts[part] = label;
  counter.words[3].parts[part] = (label >> 32) + (pairs << (random::kPairShift - 32));
}

template <class X>
struct NormalPair {
  X first;
  X second;
};

/// u = (52 bits + 1/2) / 2^52, which is never 0 or 1, so that |z| < 8.58.
template <class Bits>
HAARFBM_INLINE auto uniform_from(const Bits& low) {
  return from_bits((low & kMantissaMask) | kBitsOfOne) - (1 - 0x1p-53);
}

/// The angle is 52 bits over a half turn, and one more bit picks the half.
template <class Bits>
HAARFBM_INLINE auto half_turns_from(const Bits& high) {
  return from_bits((high & kMantissaMask) | kBitsOfOne) - 1.5;
}
template <class X, class Bits>
HAARFBM_INLINE X with_sign_from(const X& length, const Bits& high) {
  return from_bits(bits_of(length) ^ (high & kSignBit));
}

template <int kCount>
HAARFBM_INLINE NormalPair<Pack<Reals, kCount>> box_muller(const Block<Pack<Words, kCount>>& bits) {
  const auto length = radius_from(uniform_from(bits.low));
  const auto half_turns = half_turns_from(bits.high);
  const auto cosine = cos_pi(half_turns);
  const auto sine = sin_pi(half_turns);
  const auto radius = with_sign_from(length, bits.high);
  return {radius * cosine, radius * sine};
}

/// The most blocks that go through Philox and Box-Muller side by side: they fill the registers.
inline constexpr int kBlocksAtOnce = 6;

/// Pairs first_pair, ..., first_pair + kPairs - 1 of kCells cells in a row, cell after cell.
/// `label` is the path index with tag_of(stream, level, first_pair). Each lane has its own cells.
template <int kCells, int kPairs>
__attribute__((noinline)) void draw(const Philox& philox, Words label, Indices first_cell,
                                    Reals* normals) {
  constexpr int kBlocks = kCells * kPairs;
  if constexpr (kCells > 1 && kBlocks > kBlocksAtOnce) {
    draw<kCells / 2, kPairs>(philox, label, first_cell, normals);
    draw<kCells / 2, kPairs>(philox, label, first_cell + kCells / 2, normals + kBlocks);
  } else {
    Counter<Pack<Words, kBlocks>> counter;
    HAARFBM_UNROLL
    for (int i = 0; i < kBlocks; ++i) {
      set_counter(counter, i, Words(first_cell + i / kPairs), label, i % kPairs);
    }
    const auto pair = box_muller(philox(counter));
    HAARFBM_UNROLL
    for (int i = 0; i < kBlocks; ++i) {
      normals[2 * i] = pair.first.parts[i];
      normals[2 * i + 1] = pair.second.parts[i];
    }
  }
}

/// The same normals for one path alone, with its blocks across the lanes.
template <int kCells, int kPairs>
__attribute__((noinline)) void draw(const Philox& philox, std::uint64_t label,
                                    std::int64_t first_cell, double* normals) {
  constexpr int kBlocks = kCells * kPairs;
  constexpr int kVectors = (kBlocks + kLanes - 1) / kLanes;
  Counter<Pack<Words, kVectors>> counter;
  HAARFBM_UNROLL
  for (int i = 0; i < kVectors; ++i) {
    Words cells{};
    Words pairs{};
    HAARFBM_UNROLL
    for (int lane = 0; lane < kLanes; ++lane) {
      cells[lane] = (i * kLanes + lane) / kPairs;
      pairs[lane] = (i * kLanes + lane) % kPairs;
    }
    set_counter(counter, i, cells + static_cast<std::uint64_t>(first_cell), Words{} + label, pairs);
  }
  const auto pair = box_muller(philox(counter));
  Reals zipped[2 * kVectors];
  HAARFBM_UNROLL
  for (int i = 0; i < kVectors; ++i) {
    zipped[2 * i] = zip<0>(pair.first.parts[i], pair.second.parts[i]);
    zipped[2 * i + 1] = zip<1>(pair.first.parts[i], pair.second.parts[i]);
  }
  std::memcpy(normals, zipped, sizeof(double) * 2 * kBlocks);
}

}  // namespace haarfbm::HAARFBM_TARGET
