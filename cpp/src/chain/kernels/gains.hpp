// The recursions that find each step's spread and gain.
#pragma once

#include "chain/kernels/step.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// 1 / spread, or 0 for a step that has no noise of its own.
HAARFBM_INLINE double set_spread(double variance, Step& step) {
  step.spread = variance > 0 ? square_root(variance) : 0;
  return variance > 0 ? 1 / step.spread : 0;
}

/// Kalman's, for any model, in O(memories^2). Vector v of row i is at v * memories + i.
inline void kalman_step(const FreshNoise& noise, int memories, double* covariance, Step& step) {
  const int vectors = vectors_for(memories);
  Reals explained{};
  for (int v = 0; v < vectors; ++v) {
    const double* column = covariance + v * memories * kLanes;
    Reals sums[4] = {};
    int i = 0;
    for (; i + 4 <= memories; i += 4) {
      HAARFBM_UNROLL
      for (int k = 0; k < 4; ++k)
        sums[k] = mul_add(step.read.at(i + k), vector_of(column, i + k), sums[k]);
    }
    for (; i < memories; ++i) sums[0] = mul_add(step.read.at(i), vector_of(column, i), sums[0]);
    const Reals seen = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    explained = mul_add(step.read[v], seen, explained);
    step.gain[v] = mul_add(step.decay[v], seen, noise.cross[v]);
  }
  const double inverse = set_spread(noise.variance + sum_lanes(explained), step);
  for (int v = 0; v < vectors; ++v) step.gain[v] *= inverse;
  for (int v = 0; v < vectors; ++v) {
    double* column = covariance + v * memories * kLanes;
    const Reals decay = step.decay[v];
    const Reals less_gain = -step.gain[v];
    const Reals* among = noise.among;
    for (int i = 0; i < memories; ++i) {
      const Reals fresh = among != nullptr ? among[i * vectors + v] : Reals{};
      store(column + i * kLanes, mul_add(decay * step.decay.at(i), vector_of(column, i),
                                         mul_add(step.gain.at(i), less_gain, fresh)));
    }
  }
}

/// Schur's, for stationary steps that read each memory whole, in O(memories).
inline void schur_step(int memories, chain::Recursion& recursion, Step& step) {
  const int vectors = vectors_for(memories);
  Reals sums{};
  for (int v = 0; v < vectors; ++v) sums += vector_of(recursion.backward, v);
  const double sum = sum_lanes(sums);
  const double reflection = sum / recursion.variance;
  const double inverse = set_spread(recursion.variance, step);
  recursion.variance = mul_add(-reflection, sum, recursion.variance);
  for (int v = 0; v < vectors; ++v) {
    const Reals forward = vector_of(recursion.forward, v);
    const Reals backward = vector_of(recursion.backward, v) * step.decay[v];
    step.gain[v] = forward * inverse;
    store(recursion.forward + v * kLanes, mul_add(-reflection, backward, forward));
    store(recursion.backward + v * kLanes, mul_add(-reflection, forward, backward));
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
