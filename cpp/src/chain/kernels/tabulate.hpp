// Writes steps as table rows. Within a chunk a memory is held divided by its decay so far, and the
// weights make up for it, so that a step costs two multiply-adds a memory and not three.
#pragma once

#include <cstdint>

#include "chain/kernels/chandrasekhar.hpp"
#include "chain/kernels/liouville.hpp"
#include "chain/kernels/uneven.hpp"
#include "chain/kernels/varying.hpp"
#include "chain/kernels/wide_kalman.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// `advance()` makes `step` the next one. Each run of weights overwrites the end of the last.
template <class Advance>
void write_table(const chain::Segment& segment, const Step& step, const Advance& advance) {
  using chain::Layout;
  const Layout layout = segment.layout;
  const std::int64_t steps = segment.steps;
  double* table = segment.table;
  const int memories = layout.memories;
  const int vectors = vectors_for(memories);
  ByMemory decayed;
  ByMemory inverse;
  for (std::int64_t first = 0; first < steps; first += chain::kChunkSteps, table += layout.chunk) {
    for (int v = 0; v < vectors; ++v) decayed[v] = spread(chain::kHeadroom);
    for (int k = 0; k < least<std::int64_t>(chain::kChunkSteps, steps - first); ++k) {
      advance();
      ++segment.recursion->step;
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
      if (!layout.has_level_fields) continue;
      row += layout.row - Layout::kReads;
      row[Layout::kLevelLoss] = step.level_loss;
      row[Layout::kStepScale] = step.scale;
    }
    for (int v = 0; v < vectors; ++v) {
      store(table + chain::kChunkSteps * layout.row + v * kLanes,
            decayed[v] * (1 / chain::kHeadroom));
    }
  }
}

/// `describe(duration)` fills in `step` and `noise`.
template <class Describe>
void write_by_kalman(const chain::Segment& segment, Step& step, const FreshNoise& noise,
                     const Describe& describe) {
  const chain::Recursion& recursion = *segment.recursion;
  write_table(segment, step, [&] {
    describe(segment.durations[recursion.step]);
    kalman_step(noise, segment.layout.memories, recursion.covariance, step);
  });
}

inline void tabulate_even(const chain::EvenSteps& law, const chain::Segment& segment) {
  Step step;
  const Schur gains(law, *segment.recursion, step);
  for (int v = 0; v < vectors_for(law.memories); ++v) {
    step.decay[v] = greatest(step.decay[v], spread(kLeastDecay));
  }
  write_table(segment, step, [&] { gains.advance(); });
}

inline void tabulate_uneven(const chain::UnevenSteps& law, const chain::Segment& segment) {
  Step step;
  FreshNoise noise;
  UnevenDescriber describer(law, *segment.recursion);
  write_by_kalman(segment, step, noise,
                  [&](double duration) { describer.describe(duration, step, noise); });
}

inline void tabulate_liouville(const chain::LiouvilleSteps& model, const chain::Segment& segment) {
  Step step;
  FreshNoise noise;
  LiouvilleDescriber describer(model, segment.layout.normals == 2);
  const auto describe = [&](double steps) {
    describer.describe(model.shortest * steps, step, noise);
  };
  if (segment.durations != nullptr) {
    write_by_kalman(segment, step, noise, describe);
    return;
  }
  describe(1);
  Chandrasekhar gains(model.memories, *segment.recursion);
  write_table(segment, step, [&] {
    segment.recursion->step == 0 ? gains.start(noise, step) : gains.advance(step);
  });
}

inline void tabulate_varying(const chain::VaryingSteps& model, const chain::Segment& segment) {
  const chain::SharedRates& rates = *model.rates;
  const chain::Recursion& recursion = *segment.recursion;
  const chain::Layout& layout = segment.layout;
  Step step;
  FreshNoise noise;
  VaryingDescriber describer(rates, layout.normals == 2, step, noise);
  const auto write = [&](const auto& find_gains) {
    write_table(segment, step, [&] {
      describer.describe(model.hursts[recursion.step]);
      step.scale = model.scales[recursion.step];
      find_gains();
    });
  };
  if (model.is_wide) {
    WideKalman kalman(rates, describer.lowest_degree(), recursion.covariance);
    write([&] { kalman.advance(noise, step); });
  } else {
    write([&] { kalman_step(noise, rates.memories, recursion.covariance, step); });
  }
  // The rounding of a product of sixteen decays would add up along the path.
  for (std::int64_t chunk = 0; chunk < segment.steps / chain::kChunkSteps; ++chunk) {
    std::memcpy(segment.table + chunk * layout.chunk + chain::kChunkSteps * layout.row,
                rates.chunk_decays, rates.memories * sizeof(double));
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
