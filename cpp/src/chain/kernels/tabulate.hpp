// Writes steps as table rows. Within a fold a memory is held divided by its decay so far, and the
// weights make up for it, so that a step costs two multiply-adds a memory and not three.
#pragma once

#include <cstdint>

#include "chain/kernels/chandrasekhar.hpp"
#include "chain/kernels/liouville.hpp"
#include "chain/kernels/uneven.hpp"
#include "chain/kernels/varying.hpp"
#include "chain/kernels/wide_kalman.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// `decayed` goes from before the step to after it. Each run of weights overwrites the end of the
/// last.
template <class Real>
HAARFBM_INLINE void write_row(const chain::Layout& layout, const Step& step, ByMemory& decayed,
                              Real* row) {
  using chain::Layout;
  constexpr double kLeastSingleDecay = 0x1p-24;
  const int memories = layout.memories;
  const int vectors = vectors_for(memories);
  row[Layout::kSpread] = static_cast<Real>(step.spread);
  row[Layout::kOwnBrownian] = static_cast<Real>(step.own_brownian);
  row[Layout::kRootDuration] = static_cast<Real>(step.root_duration);
  Real* reads = row + Layout::kReads;
  ByMemory inverse;
  for (int v = 0; v < vectors; ++v) {
    store(reads + v * kLanes, step.read[v] * decayed[v]);
    decayed[v] *= std::is_same_v<Real, float> ? greatest(step.decay[v], spread(kLeastSingleDecay))
                                              : step.decay[v];
    inverse[v] = 1.0 / decayed[v];
  }
  for (int v = 0; v < vectors; ++v) store(reads + memories + v * kLanes, step.gain[v] * inverse[v]);
  for (int v = 0; layout.normals == 2 && v < vectors; ++v) {
    store(reads + 2 * memories + v * kLanes, step.brownian[v] * inverse[v]);
  }
  if (!layout.has_level_fields) return;
  row[layout.row + Layout::kLevelLoss] = static_cast<Real>(step.level_loss);
  row[layout.row + Layout::kStepScale] = static_cast<Real>(step.scale);
}

/// A fold's decay as a Real holds it. What rounding leaves of it stays in `decayed` for the next
/// fold, so that it does not add up along the path.
template <class Real>
HAARFBM_INLINE Reals take_decay(Reals& decayed) {
  const Reals exact = decayed * (1 / chain::kHeadroom<Real>);
  if constexpr (std::is_same_v<Real, double>) {
    decayed = spread(chain::kHeadroom<Real>);
    return exact;
  } else {
    const Reals rounded = from_bits((bits_of(exact) + (1U << 28)) >> 29 << 29);
    decayed /= rounded;
    return rounded;
  }
}

/// `advance()` makes `step` the next one.
template <class Real, class Advance>
void write_chunks(const chain::Segment& segment, const Step& step, const Advance& advance) {
  constexpr int kFolds = chain::kChunkSteps / chain::kFoldSteps<Real>;
  const chain::Layout layout = segment.layout;
  chain::Recursion& recursion = *segment.recursion;
  const int vectors = vectors_for(layout.memories);
  ByMemory decayed;
  ByMemory decays[kFolds];
  for (int v = 0; v < vectors; ++v) {
    decayed[v] =
        recursion.step == 0 ? spread(chain::kHeadroom<Real>) : vector_of(recursion.unfolded, v);
  }
  for (std::int64_t first = 0; first < segment.steps; first += chain::kChunkSteps) {
    auto* chunk =
        reinterpret_cast<Real*>(segment.table + first / chain::kChunkSteps * layout.chunk);
    for (int fold = 0, k = 0; fold < kFolds; ++fold) {
      for (; k < (fold + 1) * chain::kFoldSteps<Real> && first + k < segment.steps; ++k) {
        advance();
        ++recursion.step;
        write_row(layout, step, decayed, chunk + k * layout.row);
      }
      for (int v = 0; v < vectors; ++v) decays[fold][v] = take_decay<Real>(decayed[v]);
    }
    chunk += chain::kChunkSteps * layout.row;
    for (int fold = 0; fold < kFolds; ++fold, chunk += layout.memories) {
      for (int v = 0; v < vectors; ++v) store(chunk + v * kLanes, decays[fold][v]);
    }
  }
  for (int v = 0; v < vectors; ++v) store(recursion.unfolded + v * kLanes, decayed[v]);
}

template <class Advance>
void write_table(const chain::Segment& segment, const Step& step, const Advance& advance) {
  segment.layout.is_single ? write_chunks<float>(segment, step, advance)
                           : write_chunks<double>(segment, step, advance);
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
    write_chunks<double>(segment, step, [&] {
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
