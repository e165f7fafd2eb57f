// What Riemann-Liouville says of one step.
#pragma once

#include "chain/kernels/step.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// coth(x / 2) / 2 - 1 / x, given the loss over x.
HAARFBM_INLINE Reals langevin(Reals x, Reals loss) {
  constexpr double kOverX[] = {1. / 12,       -1. / 720,     1. / 30240,
                               -1. / 1209600, 1. / 47900160, -691 / 1307674368000.};
  const Pack<Reals, 1> square{{x * x}};
  return x < 0.5 ? x * polynomial(square, kOverX).parts[0] : (1.0 / loss - 0.5) - 1.0 / x;
}

/// Riemann-Liouville's memories are the Brownian motion against each exponential. What is left of
/// them once the Brownian increment is known has a closed form, in which nothing cancels.
class LiouvilleDescriber {
 public:
  LiouvilleDescriber(const chain::LiouvilleSteps& model, bool with_brownian)
      : model_(model),
        with_brownian_(with_brownian),
        spike_(model.memories - 1),
        vectors_(vectors_for(model.memories)),
        among_(model.memories * vectors_),
        over_sums_(spike_ * vectors_) {
    for (int i = 0; i < spike_; ++i) {
      for (int v = 0; v < vectors_; ++v) {
        over_sums_[i * vectors_ + v] = 1.0 / (vector_of(model.rates, v) + model.rates[i]);
      }
    }
  }

  void describe(double duration, Step& step, FreshNoise& noise) {
    if (duration == last_duration_) return;
    last_duration_ = duration;
    describe_memories(duration, step);
    describe_noise(noise);
    if (!with_brownian_) fold_brownian_in(step, noise);
  }

 private:
  /// `exponential` in the lanes before the spike's, and 0 in those after it.
  HAARFBM_INLINE Reals choose(int vector, Reals exponential, double spike) const {
    const Reals index = lane_numbers<Reals>() + static_cast<double>(vector * kLanes);
    const auto last = static_cast<double>(spike_);
    const Reals rest = index == last ? spread(spike) : Reals{};
    return index < last ? exponential : rest;
  }

  void describe_memories(double duration, Step& step) {
    const double root = square_root(duration);
    const double mass = model_.spike_mass;
    Reals later{};  // what later steps read of this one's Brownian increment
    for (int v = 0; v < vectors_; ++v) {
      const Reals x = vector_of(model_.rates, v) * duration;
      const Reals weights = vector_of(model_.weights, v);
      const Reals loss = loss_over(x);
      const Reals mean = loss / x;
      langevin_[v] = langevin(x, loss);
      loss_[v] = choose(v, loss, 0);
      step.decay[v] = decay_for(choose(v, loss, 1));
      step.read[v] = choose(v, weights * loss, -1);
      step.brownian[v] = choose(v, mean * root, mass / root);
      in_kernel_[v] = choose(v, -weights, 1);
      with_spike_[v] =
          choose(v, mass * loss * (0.5 + langevin_[v]) - vector_of(model_.spike_missed, v),
                 model_.spike_square - mass * mass / duration);
      later = mul_add(weights * mean, vector_of(model_.losses_over_length, v), later);
    }
    step.root_duration = root;
    // Below H = 1/2 the later steps take back nearly all of it, so their total is made exact.
    const double p = model_.hurst + 0.5;
    const double scale = square_root(2 * model_.hurst) / p;
    step.own_brownian = p >= 1
                            ? scale * __builtin_pow(duration, model_.hurst)
                            : (scale * __builtin_pow(model_.length, p) *
                                   __builtin_expm1(p * __builtin_log1p(duration / model_.length)) +
                               mass) / root -
                                  root * sum_lanes(later);
  }

  void describe_noise(FreshNoise& noise) {
    Reals variance{};
    for (int v = 0; v < vectors_; ++v) {
      Reals cross = among_[spike_ * vectors_ + v] = with_spike_[v];
      for (int i = 0; i < spike_; ++i) {
        const Reals between = (loss_[v] * loss_.at(i)) * (langevin_[v] + langevin_.at(i)) *
                              over_sums_[i * vectors_ + v];
        const Reals row = v == vectors_ - 1 ? choose(v, between, with_spike_.at(i)) : between;
        among_[i * vectors_ + v] = row;
        cross = mul_add(in_kernel_.at(i), row, cross);
      }
      noise.cross[v] = cross;
      variance = mul_add(in_kernel_[v], cross, variance);
    }
    noise.variance = sum_lanes(variance);
    noise.among = &among_[0];
  }

  void fold_brownian_in(const Step& step, FreshNoise& noise) {
    noise.variance += step.own_brownian * step.own_brownian;
    for (int v = 0; v < vectors_; ++v) {
      noise.cross[v] = mul_add(step.own_brownian, step.brownian[v], noise.cross[v]);
      for (int i = 0; i <= spike_; ++i) {
        Reals& row = among_[i * vectors_ + v];
        row = mul_add(step.brownian.at(i), step.brownian[v], row);
      }
    }
  }

  ByMemory loss_{};
  ByMemory langevin_{};
  ByMemory in_kernel_{};
  ByMemory with_spike_{};
  const chain::LiouvilleSteps& model_;
  bool with_brownian_;
  int spike_;
  int vectors_;
  double last_duration_ = 0;
  Scratch<Reals> among_;
  Scratch<Reals> over_sums_;  // 1 / (rate + rate)
};

}  // namespace haarfbm::HAARFBM_TARGET
