// What any law with stationary increments says of one step, of any length.
#pragma once

#include "chain/kernels/step.hpp"

namespace haarfbm::HAARFBM_TARGET {

class UnevenDescriber {
 public:
  /// `recursion.forward` holds the covariance of the memories with the path so far.
  UnevenDescriber(const chain::UnevenSteps& law, chain::Recursion& recursion)
      : law_(law), recursion_(recursion) {}

  void describe(double duration, Step& step, FreshNoise& noise) const {
    Reals with_past{};
    for (int v = 0; v < vectors_for(law_.memories); ++v) {
      step.read[v] = loss_over(vector_of(law_.rates, v) * duration);
      step.decay[v] = decay_for(step.read[v]);
      noise.cross[v] = vector_of(law_.weights, v) * step.read[v];
      const Reals earlier = vector_of(recursion_.forward, v);
      with_past = mul_add(step.read[v], earlier, with_past);
      store(recursion_.forward + v * kLanes, mul_add(step.decay[v], earlier, noise.cross[v]));
    }
    // As on a grid, where steps undo each other it is the variance of the sum that is made exact.
    const bool by_sum = law_.weights[0] < 0;
    noise.variance =
        by_sum ? rise_of(*law_.closed_form, recursion_.elapsed, duration) - 2 * sum_lanes(with_past)
               : rise_of(*law_.closed_form, 0, duration);
    recursion_.elapsed += duration;
  }

 private:
  const chain::UnevenSteps& law_;
  chain::Recursion& recursion_;
};

}  // namespace haarfbm::HAARFBM_TARGET
