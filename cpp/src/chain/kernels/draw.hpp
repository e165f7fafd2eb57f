// A chunk's normals: drawn from each path's stream, or the caller's.
#pragma once

#include <cstdint>

#include "chain/kernels/tile.hpp"
#include "random/kernels/streams.hpp"

namespace haarfbm::HAARFBM_TARGET {

inline int groups_of(const chain::Stretch& stretch) {
  return static_cast<int>((stretch.state.paths + kLanes - 1) / kLanes);
}

inline void seed(const chain::Stretch& stretch, std::uint64_t key, std::int64_t first_path) {
  const Philox philox(key);
  for (int group = 0; group < groups_of(stretch); ++group) {
    const auto paths = Words(lane_numbers<Indices>() + (first_path + group * kLanes));
    const Sfc64<Words> stream = seeded_stream(philox, paths, stretch.layout.normals - 1);
    const TileState<1> state(stretch.state, group);
    state.set(chain::kStream, {{from_bits(stream.a)}});
    state.set(chain::kStream + 1, {{from_bits(stream.b)}});
    state.set(chain::kStream + 2, {{from_bits(stream.c)}});
  }
}

/// Normals come in pairs: for two steps, or for one step's Brownian motion and then its own noise.
template <bool kWithBrownian, int kGroups>
__attribute__((noinline)) void draw_chunk(std::int64_t first_step, int steps,
                                          TileState<kGroups> state, ChunkWork<kGroups>& work) {
  constexpr int kWordsInStep = kWithBrownian ? 2 : 1;
  Sfc64<Pack<Words, kGroups>> stream{bits_of(state.get(chain::kStream)),
                                     bits_of(state.get(chain::kStream + 1)),
                                     bits_of(state.get(chain::kStream + 2))};
  Words counter = Words{} + static_cast<std::uint64_t>(first_step * kWordsInStep);
  const int pairs = (steps * kWordsInStep + 1) / 2;
  BegunPair<Pack<Reals, kGroups>> begun[kChunkSteps];
  for (int i = 0; i < pairs; ++i) {
    Block<Pack<Words, kGroups>> bits;
    bits.low = stream.next(counter += 1);
    bits.high = stream.next(counter += 1);
    begun[i] = begin_pair(bits);
  }
  for (int i = 0; i < pairs; ++i) {
    const auto normals = finish_pair(begun[i]);
    (kWithBrownian ? work.brownian : work.own).set(kWithBrownian ? i : 2 * i, normals.first);
    work.own.set(kWithBrownian ? i : 2 * i + 1, normals.second);
  }
  state.set(chain::kStream, from_bits(stream.a));
  state.set(chain::kStream + 1, from_bits(stream.b));
  state.set(chain::kStream + 2, from_bits(stream.c));
}

/// The same normals for a path that is alone in its tile, with its pairs across the lanes.
inline void draw_chunk_alone(std::int64_t first_step, TileState<1> state, Chunk<1>& normals) {
  constexpr int kPairs = kChunkSteps / 2;
  const auto word = [&](int i) { return bits_of(state.get(chain::kStream + i).parts[0])[0]; };
  Sfc64<std::uint64_t> stream{word(0), word(1), word(2)};
  auto counter = static_cast<std::uint64_t>(first_step);
  std::uint64_t words[2][kPairs];
  for (int i = 0; i < kPairs; ++i) {
    words[0][i] = stream.next(++counter);
    words[1][i] = stream.next(++counter);
  }
  Block<Pack<Words, kPairs / kLanes>> bits;
  std::memcpy(&bits, words, sizeof bits);
  const auto pairs = finish_pair(begin_pair(bits));
  HAARFBM_UNROLL
  for (int i = 0; i < kPairs; ++i) {
    normals.steps[0][2 * i] = spread(pairs.first.parts[i / kLanes][i % kLanes]);
    normals.steps[0][2 * i + 1] = spread(pairs.second.parts[i / kLanes][i % kLanes]);
  }
  state.set(chain::kStream, {{from_bits(Words{} + stream.a)}});
  state.set(chain::kStream + 1, {{from_bits(Words{} + stream.b)}});
  state.set(chain::kStream + 2, {{from_bits(Words{} + stream.c)}});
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

/// `first` counts steps within the stretch.
template <bool kWithBrownian, int kGroups>
HAARFBM_INLINE void get_normals(const chain::Stretch& stretch, int first_group, int first,
                                int steps, ChunkWork<kGroups>& work) {
  if (stretch.normals != nullptr) {
    copy_chunk<kWithBrownian>(stretch, first_group, first, steps, work);
    return;
  }
  const TileState<kGroups> state(stretch.state, first_group);
  if constexpr (kGroups == 1 && !kWithBrownian) {
    if (stretch.state.paths == 1) {
      draw_chunk_alone(stretch.first_step + first, state, work.own);
      return;
    }
  }
  draw_chunk<kWithBrownian>(stretch.first_step + first, steps, state, work);
}

}  // namespace haarfbm::HAARFBM_TARGET
