// Writes steps as table rows. Within a chunk a memory is held divided by its decay so far, and the
// weights make up for it, so that a step costs two multiply-adds a memory and not three.
#pragma once

#include <cstdint>

#include "chain/kernels/chandrasekhar.hpp"
#include "chain/kernels/varying.hpp"
#include "chain/kernels/wide_kalman.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// `advance()` makes `step` the next one. Each run of weights overwrites the end of the last.
template <class Advance>
void write_table(const chain::Layout& layout, std::int64_t steps, const Step& step,
                 chain::Recursion& recursion, const Advance& advance, double* table) {
  using chain::Layout;
  const int memories = layout.memories;
  const int vectors = vectors_for(memories);
  ByMemory decayed;
  ByMemory inverse;
  for (std::int64_t first = 0; first < steps; first += chain::kChunkSteps, table += layout.chunk) {
    for (int v = 0; v < vectors; ++v) decayed[v] = spread(chain::kHeadroom);
    for (int k = 0; k < least<std::int64_t>(chain::kChunkSteps, steps - first); ++k) {
      advance();
      ++recursion.step;
      double* row = table + k * layout.row;
      row[Layout::kSpread] = step.spread;
      row[Layout::kOwnBrownian] = step.own_brownian;
      row[Layout::kRootDuration] = step.root_duration;
      row += Layout::kReads;
      for (int v = 0; v < vectors; ++v) {
        store(row + v * kLanes, step.read[v] * decayed[v]);
        decayed[v] *= step.decay[v];
        inverse[v] = 1.0 / decayed[v];
      }
      for (int v = 0; v < vectors; ++v)
        store(row + memories + v * kLanes, step.gain[v] * inverse[v]);
      for (int v = 0; layout.normals == 2 && v < vectors; ++v) {
        store(row + 2 * memories + v * kLanes, step.brownian[v] * inverse[v]);
      }
    }
    for (int v = 0; v < vectors; ++v) {
      store(table + chain::kChunkSteps * layout.row + v * kLanes,
            decayed[v] * (1 / chain::kHeadroom));
    }
  }
}

inline void tabulate_fbm_on_grid(const chain::Model& model, const chain::Layout& layout,
                                 chain::Recursion& recursion, std::int64_t steps, double* table) {
  Step step;
  for (int v = 0; v < vectors_for(model.memories); ++v) {
    step.read[v] = spread(1.0);
    step.decay[v] = greatest(vector_of(model.decays, v), spread(kLeastDecay));
  }
  if (recursion.step == 0) start_schur(model, recursion);
  write_table(
      layout, steps, step, recursion, [&] { schur_step(model.memories, recursion, step); }, table);
}

inline void tabulate_liouville_on_grid(const chain::Model& model, const chain::Layout& layout,
                                       chain::Recursion& recursion, std::int64_t steps,
                                       double* table) {
  Step step;
  FreshNoise noise;
  LiouvilleSteps liouville(model);
  liouville.describe(model.shortest, step, noise);
  Chandrasekhar gains(model.memories, recursion);
  const auto advance = [&] {
    recursion.step == 0 ? gains.start(noise, step) : gains.advance(step);
  };
  write_table(layout, steps, step, recursion, advance, table);
}

inline void tabulate_varying(const chain::Model& model, const chain::Layout& layout,
                             chain::Recursion& recursion, std::int64_t steps, double* table) {
  Step step;
  FreshNoise noise;
  VaryingSteps varying(model, step, noise);
  const auto write = [&](const auto& find_gains) {
    const auto advance = [&] {
      varying.describe(model.hursts[recursion.step]);
      find_gains();
    };
    write_table(layout, steps, step, recursion, advance, table);
  };
  if (model.is_wide) {
    WideKalman kalman(*model.shared_rates, varying.lowest_degree(), recursion.covariance);
    write([&] { kalman.advance(noise, step); });
  } else {
    write([&] { kalman_step(noise, model.memories, recursion.covariance, step); });
  }
  // The rounding of a product of sixteen decays would add up along the path.
  for (; steps >= chain::kChunkSteps; steps -= chain::kChunkSteps, table += layout.chunk) {
    std::memcpy(table + chain::kChunkSteps * layout.row, model.shared_rates->chunk_decays,
                model.memories * sizeof(double));
  }
}

inline void tabulate(const chain::Model& model, const chain::Layout& layout,
                     chain::Recursion& recursion, std::int64_t steps, double* table) {
  Step step;
  FreshNoise noise;
  const auto by_kalman = [&](const auto& describe) {
    const auto advance = [&] {
      describe(model.shortest * model.durations[recursion.step]);
      kalman_step(noise, model.memories, recursion.covariance, step);
    };
    write_table(layout, steps, step, recursion, advance, table);
  };
  if (model.family == chain::Family::fbm_on_grid) {
    tabulate_fbm_on_grid(model, layout, recursion, steps, table);
  } else if (model.hursts != nullptr) {
    tabulate_varying(model, layout, recursion, steps, table);
  } else if (model.durations == nullptr) {
    tabulate_liouville_on_grid(model, layout, recursion, steps, table);
  } else if (model.family == chain::Family::fbm) {
    by_kalman([&](double duration) { describe_fbm_step(model, duration, recursion, step, noise); });
  } else {
    LiouvilleSteps liouville(model);
    by_kalman([&](double duration) { liouville.describe(duration, step, noise); });
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
