// Each block's normals come straight from its counters, so any thread can draw any block.
#pragma once

#include <cstdint>

#include "random/kernels/streams.hpp"
#include "steady/kernel_table.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// The first normals of a block's eight pairs come first, and then the second ones.
inline void draw_blocks(std::uint64_t key, const steady::BlockName* names, int blocks,
                        double* normals) {
  constexpr int kPairs = steady::kBlockSteps / 2;
  constexpr int kInBlock = kPairs / kLanes;
  constexpr int kSideBySide = 4;
  constexpr int kInPack = kSideBySide / kInBlock;
  constexpr int kRounds = 7;
  constexpr std::uint64_t kTag = tag_of(random::Stream::tail, random::kSeedLevel);
  const Philox philox(key);
  for (int first = 0; first < blocks; first += kInPack) {
    Counter<Pack<Words, kSideBySide>> counter;
    HAARFBM_UNROLL
    for (int i = 0; i < kSideBySide; ++i) {
      const steady::BlockName& name = names[least(first + i / kInBlock, blocks - 1)];
      set_counter(counter, i, Words{} + name.cell, (Words{} + name.path) | kTag,
                  lane_numbers<Words>() + i % kInBlock * kLanes);
    }
    const auto bits = philox.after<kRounds>(counter);
    // With AVX-512 the exact transform is the quicker, since it does without the divider.
    const auto pair = kLanes == 8 ? box_muller(bits) : finish_pair(begin_pair(bits));
    HAARFBM_UNROLL
    for (int i = 0; i < kSideBySide; ++i) {
      // Those past the end repeat the last block.
      double* to = normals + least(first + i / kInBlock, blocks - 1) * steady::kBlockSteps;
      store(to + i % kInBlock * kLanes, pair.first.parts[i]);
      store(to + i % kInBlock * kLanes + kPairs, pair.second.parts[i]);
    }
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
