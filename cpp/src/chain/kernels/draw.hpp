// A chunk's normals: drawn from each path's stream, or the caller's.
#pragma once

#include <cstdint>

#include "chain/kernels/tile.hpp"
#include "random/kernels/streams.hpp"

namespace haarfbm::HAARFBM_TARGET {

inline int groups_of(const chain::Stretch& stretch) {
  return (stretch.paths + kLanes - 1) / kLanes;
}

inline void seed(const chain::Stretch& stretch, std::uint64_t key, std::int64_t first_path) {
  const Philox philox(key);
  for (int group = 0; group < groups_of(stretch); ++group) {
    const auto paths = Words(lane_numbers<Indices>() + (first_path + group * kLanes));
    const Sfc64<Words> stream = seeded_stream(philox, paths, stretch.layout.normals - 1);
    const TileState<1> state(stretch, group);
    state.set(chain::kStream, {{from_bits(stream.a)}});
    state.set(chain::kStream + 1, {{from_bits(stream.b)}});
    state.set(chain::kStream + 2, {{from_bits(stream.c)}});
  }
}

/// Normals come in pairs: for two steps, or for one step's Brownian motion and then its own noise.
/// It may draw past `steps`, which only a path's last chunk leaves unfinished.
template <bool kWithBrownian, int kGroups>
__attribute__((noinline)) void draw_chunk(std::int64_t first_step, int steps,
                                          TileState<kGroups> state, ChunkWork<kGroups>& work) {
  constexpr int kAtOnce = 4;  // vectors that go through Box-Muller side by side
  constexpr int kPairs = kAtOnce / kGroups;
  constexpr int kWordsInStep = kWithBrownian ? 2 : 1;
  Sfc64<Pack<Words, kGroups>> stream{bits_of(state.get(chain::kStream)),
                                     bits_of(state.get(chain::kStream + 1)),
                                     bits_of(state.get(chain::kStream + 2))};
  Words counter = Words{} + static_cast<std::uint64_t>(first_step * kWordsInStep);
  for (int pair = 0; 2 * pair < steps * kWordsInStep; pair += kPairs) {
    Block<Pack<Words, kAtOnce>> bits;
    HAARFBM_UNROLL
    for (int i = 0; i < kPairs; ++i) {
      const auto low = stream.next(counter += 1);
      const auto high = stream.next(counter += 1);
      HAARFBM_UNROLL
      for (int g = 0; g < kGroups; ++g) {
        bits.low.parts[i * kGroups + g] = low.parts[g];
        bits.high.parts[i * kGroups + g] = high.parts[g];
      }
    }
    const auto normals = box_muller(bits);
    HAARFBM_UNROLL
    for (int i = 0; i < kAtOnce; ++i) {
      const int g = i % kGroups;
      const int at = pair + i / kGroups;
      (kWithBrownian ? work.brownian.steps[g][at] : work.own.steps[g][2 * at]) =
          normals.first.parts[i];
      work.own.steps[g][kWithBrownian ? at : 2 * at + 1] = normals.second.parts[i];
    }
  }
  state.set(chain::kStream, from_bits(stream.a));
  state.set(chain::kStream + 1, from_bits(stream.b));
  state.set(chain::kStream + 2, from_bits(stream.c));
}

template <bool kWithBrownian, int kGroups>
void copy_chunk(const chain::Stretch& stretch, int first_group, int first, int steps,
                ChunkWork<kGroups>& work) {
  const std::ptrdiff_t run = stretch.steps * kLanes;
  for (int g = 0; g < kGroups; ++g) {
    const double* own =
        stretch.normals + (first_group + g) * stretch.layout.normals * run + first * kLanes;
    std::memcpy(work.own.steps[g], own, steps * sizeof(Reals));
    if (kWithBrownian) std::memcpy(work.brownian.steps[g], own + run, steps * sizeof(Reals));
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
