// A chunk's normals: drawn from each path's stream, or the caller's.
#pragma once

#include <cstdint>

#include "chain/kernels/tile.hpp"
#include "random/kernels/streams.hpp"

namespace haarfbm::HAARFBM_TARGET {

template <class Real>
int groups_of(const chain::Stretch& stretch) {
  return static_cast<int>((stretch.state.paths + kLanesFor<Real> - 1) / kLanesFor<Real>);
}

/// Draws `count` pairs, after `drawn` normals, and hands each to `put` with its number.
template <class Real, int kGroups, class Put>
HAARFBM_INLINE void draw_pairs(std::int64_t drawn, int count, TileState<Real, kGroups> state,
                               const Put& put) {
  using Word = decltype(bits_of(VectorOf<Real>{}));
  using Count = std::conditional_t<std::is_same_v<Real, float>, std::uint32_t, std::uint64_t>;
  Sfc<Pack<Word, kGroups>, Real> stream{bits_of(state.get(chain::kStream)),
                                        bits_of(state.get(chain::kStream + 1)),
                                        bits_of(state.get(chain::kStream + 2))};
  Word counter = Word{} + static_cast<Count>(drawn);
  BegunPair<Tile<Real, kGroups>> begun[kChunkSteps];
  for (int i = 0; i < count; ++i) {
    Block<Pack<Word, kGroups>> bits;
    bits.low = stream.next(counter += 1);
    bits.high = stream.next(counter += 1);
    begun[i] = begin_pair(bits);
  }
  for (int i = 0; i < count; ++i) put(i, finish_pair(begun[i]));
  state.set(chain::kStream, from_bits(stream.a));
  state.set(chain::kStream + 1, from_bits(stream.b));
  state.set(chain::kStream + 2, from_bits(stream.c));
}

/// A pair serves one step: its Brownian motion, and then its own noise.
template <class Real, int kGroups>
__attribute__((noinline)) void draw_with_brownian(std::int64_t first_step, int steps,
                                                  TileState<Real, kGroups> state,
                                                  ChunkWork<Real, kGroups>& work) {
  draw_pairs(2 * first_step, steps, state, [&](int k, const auto& pair) {
    work.brownian.set(k, pair.first);
    work.own.set(k, pair.second);
  });
}

/// A pair serves an even step and the next. The steps lie within one chunk.
template <class Real, int kGroups>
__attribute__((noinline)) void draw_chunk(std::int64_t first_step, int steps,
                                          TileState<Real, kGroups> state,
                                          Chunk<Real, kGroups>& normals) {
  const auto spares = static_cast<int>(first_step % 2);
  if (spares == 1) normals.set(0, state.get(chain::kSpareNormal));
  if (steps == spares) return;
  draw_pairs(first_step + spares, (steps - spares + 1) / 2, state, [&](int i, const auto& pair) {
    normals.set(spares + 2 * i, pair.first);
    normals.set(spares + 2 * i + 1, pair.second);
  });
  if ((steps - spares) % 2 == 1) state.set(chain::kSpareNormal, normals.get(steps));
}

template <class Real>
void seed(const chain::Stretch& stretch, const chain::Seeds& seeds) {
  const Philox philox(seeds.key);
  const std::uint64_t number = 2 * seeds.use + stretch.layout.normals - 1;
  for (int group = 0; group < groups_of<Real>(stretch); ++group) {
    VectorOf<Real> words[3];
    seed_streams<Real>(philox, seeds.first_path + group * kLanesFor<Real> * seeds.path_stride,
                       seeds.path_stride, number, words);
    const TileState<Real, 1> state(stretch.state, group);
    for (int i = 0; i < 3; ++i) state.set(chain::kStream + i, {{words[i]}});
    if (stretch.layout.normals == 2 || stretch.first_step % 2 == 0) continue;
    Chunk<Real, 1> unused;
    draw_chunk(stretch.first_step - 1, 1, state, unused);  // for its spare
  }
}

template <class Real, int kGroups>
__attribute__((noinline)) void copy_chunk(const chain::Stretch& stretch, int first_group, int first,
                                          int steps, ChunkWork<Real, kGroups>& work) {
  const int normals = stretch.layout.normals;
  for (int g = 0; g < kGroups; ++g) {
    for (int half = 0; half < normals; ++half) {
      VectorOf<Real>* to = (half == 0 ? work.own : work.brownian).steps[g];
      const std::ptrdiff_t run = static_cast<std::ptrdiff_t>(first_group + g) * normals + half;
      for (int k = 0; k < steps; ++k) {
        const std::ptrdiff_t place = (run * stretch.steps + first + k) * kLanesFor<Real>;
        to[k] = stretch.is_mean ? VectorOf<Real>{} : load_as<Real>(stretch.normals + place);
      }
    }
  }
}

/// `first` counts steps within the stretch.
template <bool kWithBrownian, class Real, int kGroups>
HAARFBM_INLINE void get_normals(const chain::Stretch& stretch, int first_group, int first,
                                int steps, ChunkWork<Real, kGroups>& work) {
  if (stretch.normals != nullptr || stretch.is_mean) {
    copy_chunk(stretch, first_group, first, steps, work);
    return;
  }
  const TileState<Real, kGroups> state(stretch.state, first_group);
  if constexpr (kWithBrownian) {
    draw_with_brownian(stretch.first_step + first, steps, state, work);
  } else {
    draw_chunk(stretch.first_step + first, steps, state, work.own);
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
