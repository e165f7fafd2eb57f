// From normals to paths, which are stored a chunk at a time, and back.
#pragma once

#include "chain/kernels/draw.hpp"
#include "chain/kernels/mix.hpp"
#include "chain/kernels/store.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// For a layout with the level's fields. It turns the steps into scaled increments.
template <class Real, int kGroups>
__attribute__((noinline)) void follow_level(const ChunkRows<Real>& rows, std::ptrdiff_t row_size,
                                            TileState<Real, kGroups> state,
                                            Chunk<Real, kGroups>& steps,
                                            Chunk<Real, kGroups>& values) {
  const auto scale = state.get(chain::kScale);
  auto value = state.get(chain::kValue);
  for (int k = 0; k < rows.count; ++k) {
    const Real* end = rows.first + (k + 1) * row_size;
    const auto step = steps.get(k) * (scale * end[Layout::kStepScale]);
    steps.set(k, mul_add(-end[Layout::kLevelLoss], value, step));
    value = mul_add(-end[Layout::kLevelLoss], value, value) + step;
    values.set(k, value);
  }
  state.set(chain::kValue, value);
}

template <bool kWithBrownian, class Real, int kGroups>
void colour_tile(const chain::Stretch& stretch, int first_group, const Store& store) {
  const TileState<Real, kGroups> state(stretch.state, first_group);
  const Layout& layout = stretch.layout;
  ChunkWork<Real, kGroups> work;
  auto offset = static_cast<int>(stretch.first_step % kChunkSteps);
  for (int first = 0, chunk = 0; first < stretch.steps; ++chunk) {
    const int steps = least(kChunkSteps - offset, stretch.steps - first);
    get_normals<kWithBrownian>(stretch, first_group, first, steps, work);
    Drawn<Real, kGroups> path{state.get(chain::kScale), first_group, first, steps, chain::kValue,
                              &work.increments,         nullptr};
    if (stretch.table != nullptr) {
      const auto* top = reinterpret_cast<const Real*>(stretch.table + chunk * layout.chunk);
      const ChunkRows<Real> rows{top + offset * layout.row, top + kChunkSteps * layout.row, offset,
                                 steps};
      mix_by_table<kWithBrownian>(rows, layout, state, work);
      for (int k = 0; kWithBrownian && k < steps; ++k) {
        work.brownian.set(
            k, work.brownian.get(k) * rows.first[k * layout.row + Layout::kRootDuration]);
      }
      if (layout.has_level_fields) {
        follow_level(rows, layout.row, state, work.increments, work.own);
        path.scale = Tile<Real, kGroups>{} + Real{1};
        path.values = &work.own;
      }
    } else if constexpr (std::is_same_v<Real, double> && !kWithBrownian) {
      mix_by_own_hurst(layout.memories, steps, state, work);
    }
    if constexpr (kWithBrownian) {
      store.take(path, {Tile<Real, kGroups>{} + static_cast<Real>(stretch.brownian_scale),
                        first_group, first, steps, chain::kBrownianValue, &work.brownian, nullptr});
    } else {
      store.take(path);
    }
    first += steps;
    offset = 0;
  }
}

template <class Real>
void colour(const chain::Stretch& stretch, const Store& store) {
  const bool with_brownian = stretch.layout.normals == 2;
  const int groups = groups_of<Real>(stretch);
  int group = 0;
  for (; group + 2 <= groups; group += 2) {
    with_brownian ? colour_tile<true, Real, 2>(stretch, group, store)
                  : colour_tile<false, Real, 2>(stretch, group, store);
  }
  if (group == groups) return;
  with_brownian ? colour_tile<true, Real, 1>(stretch, group, store)
                : colour_tile<false, Real, 1>(stretch, group, store);
}

inline void whiten(const chain::Stretch& stretch) {
  const Layout& layout = stretch.layout;
  const int count = layout.memories;
  for (int group = 0; group < groups_of<double>(stretch); ++group) {
    Reals memories[chain::kMostMemories];
    double* state = stretch.state.data + group * stretch.state.slots * kLanes;
    std::memcpy(memories, state + chain::kMemories * kLanes, count * sizeof(Reals));
    const Reals scale = load(state + chain::kScale * kLanes);
    Reals before = load(state + chain::kValue * kLanes);
    for (int k = 0; k < stretch.steps; ++k) {
      const double* chunk = stretch.table + k / kChunkSteps * layout.chunk;
      const double* row = chunk + k % kChunkSteps * layout.row;
      const double* reads = row + Layout::kReads;
      double* place = stretch.normals + (group * stretch.steps + k) * kLanes;
      Reals step = load(place);
      if (layout.has_level_fields) {
        const double* end = row + layout.row;
        step = mul_add(end[Layout::kLevelLoss], before, step - before) / end[Layout::kStepScale];
        before = load(place);
      }
      Reals expected{};
      for (int j = 0; j < count; ++j) expected = mul_add(reads[j], memories[j], expected);
      const Reals normal = (step / scale - expected) / row[Layout::kSpread];
      store(place, normal);
      for (int j = 0; j < count; ++j) memories[j] = mul_add(reads[count + j], normal, memories[j]);
      if (k % kChunkSteps < kChunkSteps - 1) continue;
      for (int j = 0; j < count; ++j) memories[j] *= chunk[kChunkSteps * layout.row + j];
    }
    std::memcpy(state + chain::kMemories * kLanes, memories, count * sizeof(Reals));
    store(state + chain::kValue * kLanes, before);
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
