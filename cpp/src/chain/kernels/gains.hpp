// The recursions that find each step's spread and gain.
#pragma once

#include "chain/kernels/step.hpp"
#include "simd/products.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// 1 / spread, or 0 for a step that has no noise of its own.
HAARFBM_INLINE double set_spread(double variance, Step& step) {
  step.spread = variance > 0 ? square_root(variance) : 0;
  return variance > 0 ? 1 / step.spread : 0;
}

/// Some columns of vectors of the memories' covariance. A column lies together.
template <int kWidth>
class Columns {
 public:
  Columns(double* covariance, int memories, int first)
      : stride_(static_cast<std::ptrdiff_t>(memories) * kLanes),
        top_(covariance + first * stride_),
        memories_(memories),
        first_(first) {}

  /// Starts the gains, and returns these columns' share of the variance that the past explains.
  HAARFBM_INLINE Reals see(const FreshNoise& noise, Step& step) const {
    Row even{};
    Row odd{};
    std::ptrdiff_t i = 0;
    for (; i + 1 < memories_; i += 2) {
      even = mul_add(step.read.at(i), row(i), even);
      odd = mul_add(step.read.at(i + 1), row(i + 1), odd);
    }
    if (i < memories_) even = mul_add(step.read.at(i), row(i), even);
    Reals explained{};
    HAARFBM_UNROLL
    for (int w = 0; w < kWidth; ++w) {
      const Reals seen = even.parts[w] + odd.parts[w];
      explained = mul_add(step.read[first_ + w], seen, explained);
      step.gain[first_ + w] = mul_add(step.decay[first_ + w], seen, noise.cross[first_ + w]);
    }
    return explained;
  }

  template <bool kHasNoise>
  HAARFBM_INLINE void update(const Reals* among, const Step& step) const {
    const std::ptrdiff_t vectors = vectors_for(memories_);
    const Row decay = row_of(&step.decay[first_]);
    const Row less_gain = row_of(&step.gain[first_]) * -1.0;
    for (std::ptrdiff_t i = 0; i < memories_; ++i) {
      Row fresh;
      if constexpr (kHasNoise) {
        fresh = mul_add(step.gain.at(i), less_gain, row_of(among + i * vectors + first_));
      } else {
        fresh = less_gain * step.gain.at(i);
      }
      const Row updated = mul_add(decay * step.decay.at(i), row(i), fresh);
      HAARFBM_UNROLL
      for (int w = 0; w < kWidth; ++w) store(top_ + w * stride_ + i * kLanes, updated.parts[w]);
    }
  }

 private:
  using Row = Pack<Reals, kWidth>;

  static HAARFBM_INLINE Row row_of(const Reals* vectors) {
    Row row;
    copy<kWidth>(vectors, row.parts);
    return row;
  }
  HAARFBM_INLINE Row row(std::ptrdiff_t i) const {
    Row x;
    HAARFBM_UNROLL
    for (int w = 0; w < kWidth; ++w) x.parts[w] = load(top_ + w * stride_ + i * kLanes);
    return x;
  }

  std::ptrdiff_t stride_;
  double* top_;
  int memories_;
  int first_;
};

/// Several columns at once share the numbers that are loaded for a row.
template <class Action>
HAARFBM_INLINE void for_all_columns(double* covariance, int memories, const Action& action) {
  int first = 0;
  for (; first + 3 <= vectors_for(memories); first += 3)
    action(Columns<3>(covariance, memories, first));
  for (; first < vectors_for(memories); ++first) action(Columns<1>(covariance, memories, first));
}

/// Kalman's, for any model, in O(memories^2). It returns what the memories' doubt adds to the
/// step's variance.
__attribute__((noinline)) inline double kalman_step(const FreshNoise& noise, int memories,
                                                    double* covariance, Step& step) {
  Reals explained{};
  for_all_columns(covariance, memories,
                  [&](auto columns) { explained += columns.see(noise, step); });
  const double doubt = sum_lanes(explained);
  const double inverse = set_spread(noise.variance + doubt, step);
  for (int v = 0; v < vectors_for(memories); ++v) step.gain[v] *= inverse;
  if (noise.among != nullptr) {
    for_all_columns(covariance, memories,
                    [&](auto columns) { columns.template update<true>(noise.among, step); });
  } else {
    for_all_columns(covariance, memories,
                    [&](auto columns) { columns.template update<false>(nullptr, step); });
  }
  return doubt;
}

/// Schur's, for stationary steps that read each memory whole, in O(memories).
class Schur {
 public:
  Schur(const chain::EvenSteps& law, chain::Recursion& recursion, Step& step)
      : law_(law), recursion_(recursion), step_(step), vectors_(vectors_for(law.memories)) {
    for (int v = 0; v < vectors_; ++v) {
      step.read[v] = spread(1.0);
      step.decay[v] = vector_of(law.decays, v);
    }
    if (recursion.step > 0) return;
    recursion.variance = law.variance;
    std::memcpy(recursion.forward, law.forward, sizeof law.forward);
    std::memcpy(recursion.backward, law.backward, sizeof law.backward);
  }

  /// `recursion.step` counts the steps before this one.
  HAARFBM_INLINE void advance() const {
    if (recursion_.step == 0 && law_.level_loss > 0) {
      step_.level_loss = 1;
      step_.spread = law_.first_spread;
      for (int v = 0; v < vectors_; ++v) step_.gain[v] = vector_of(law_.first_gains, v);
      return;
    }
    step_.level_loss = law_.level_loss;
    Reals sums{};
    for (int v = 0; v < vectors_; ++v) sums += vector_of(recursion_.backward, v);
    const double sum = sum_lanes(sums);
    const double reflection = sum / recursion_.variance;
    const double inverse = set_spread(recursion_.variance, step_);
    recursion_.variance = mul_add(-reflection, sum, recursion_.variance);
    for (int v = 0; v < vectors_; ++v) {
      const Reals forward = vector_of(recursion_.forward, v);
      const Reals backward = vector_of(recursion_.backward, v) * step_.decay[v];
      step_.gain[v] = forward * inverse;
      store(recursion_.forward + v * kLanes, mul_add(-reflection, backward, forward));
      store(recursion_.backward + v * kLanes, mul_add(-reflection, forward, backward));
    }
  }

 private:
  const chain::EvenSteps& law_;
  chain::Recursion& recursion_;
  Step& step_;
  int vectors_;
};

}  // namespace haarfbm::HAARFBM_TARGET
