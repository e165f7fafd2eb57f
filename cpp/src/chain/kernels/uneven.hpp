// What any law with stationary increments says of one step, of any length. law::equal_steps has the
// same formulas, for one length.
#pragma once

#include "chain/kernels/step.hpp"

namespace haarfbm::HAARFBM_TARGET {

class UnevenDescriber {
 public:
  UnevenDescriber(const chain::UnevenSteps& law, chain::Recursion& recursion)
      : law_(law), recursion_(recursion) {}

  /// `step` must be the same object at each call.
  void describe(double duration, Step& step, FreshNoise& noise) {
    if (law_.closed_form != nullptr) {
      describe_by_closed_form(duration, step, noise);
      return;
    }
    if (duration != duration_) {
      duration_ = duration;
      describe_terms(step);
      find_contact();
    }
    for (int v = 0; v < vectors_for(law_.memories); ++v) noise.cross[v] = cross_[v];
    noise.variance = variance_;
    if (law_.memories > law_.terms) add_brief_part(step, noise);
    if (duration == chain::kWholePast) noise.variance = law_.value_variance;
  }

 private:
  /// `recursion.forward` holds the covariance of the memories with the path so far.
  void describe_by_closed_form(double duration, Step& step, FreshNoise& noise) const {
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

  void describe_terms(Step& step) {
    const double level_rate = law_.level_rate;
    const double lost = step.level_loss = -__builtin_expm1(-level_rate * duration_);
    const double kept = 1 - lost;
    const double white_length = lost > 0 ? lost * (1 + kept) / (2 * level_rate) : duration_;
    Reals variance{};
    for (int v = 0; v < vectors_for(law_.memories); ++v) {
      const Reals rates = vector_of(law_.rates, v);
      const Reals loss = loss_over(rates * duration_);
      const Reals both = rates + level_rate;
      const Reals apart = greatest(greatest(rates - level_rate, level_rate - rates), rates * 1e-20);
      const Reals overlap =
          greatest(1.0 - loss, spread(kept)) * (loss_over(apart * duration_) / apart);
      const Reals weight = vector_of(law_.weights, v) * (rates / both);
      step.read[v] = rates * overlap;
      step.decay[v] = decay_for(loss);
      cross_[v] = weight * mul_add(kept, loss, spread(lost));
      if (!law_.is_smooth) {
        variance -= weight * mul_add(kept, step.read[v], spread(level_rate * white_length));
        continue;
      }
      const Reals fall = least(both * duration_, spread(1. / 64));
      const Reals within =
          fall < 1. / 64 ? fall * duration_ *
                               law::second_difference(least(2 * level_rate * duration_, 1.0), fall)
                         : mul_add(-kept, overlap, spread(white_length));
      variance = mul_add(weight * rates, within, variance);
    }
    variance_ = 2 * sum_lanes(variance) + law_.white * white_length;
  }

  void find_contact() {
    const double gap = duration_ - law_.exposure;
    Reals sum{};
    for (int v = 0; gap < 3 && v < vectors_for(law_.brief_terms); ++v) {
      const Reals decay = 1.0 - loss_over(vector_of(law_.brief_rates, v) * gap);
      sum = mul_add(vector_of(law_.brief_masses, v), decay, sum);
    }
    contact_ = sum_lanes(sum);
  }

  /// It ties a step to the next two. Two memories take turns to hold a step for that long.
  void add_brief_part(Step& step, FreshNoise& noise) const {
    const double kept = 1 - step.level_loss;
    const double own = law_.brief_variance;
    const double before = recursion_.last_contact;
    const int older = law_.terms + recursion_.turn;
    const int newer = law_.terms + 1 - recursion_.turn;
    noise.variance += (1 + kept * kept) * own - 2 * kept * contact_;
    step.read.set(newer, contact_ - kept * (own - recursion_.last_kept * before));
    step.decay.set(newer, 1);
    step.read.set(older, -kept * before);
    step.decay.set(older, kLeastDecay);
    noise.cross.set(older, 1);
    recursion_.turn = 1 - recursion_.turn;
    recursion_.last_kept = kept;
    recursion_.last_contact = contact_;
  }

  ByMemory cross_;
  const chain::UnevenSteps& law_;
  chain::Recursion& recursion_;
  double duration_ = 0;
  double variance_ = 0;
  double contact_ = 0;  // the brief part's covariance across the step
};

}  // namespace haarfbm::HAARFBM_TARGET
