// What prices and paths share: the memories of W, and the sums that give the law of log S.
#pragma once

#include "bergomi/kernel_table.hpp"
#include "chain/kernels/tile.hpp"
#include "math/constants.hpp"
#include "simd/exponential.hpp"

namespace haarfbm::HAARFBM_TARGET {

template <class Real>
inline constexpr Real kLog2E = static_cast<Real>(1 / math::kLogTwo);

/// As many vectors as leave three sums of each in registers.
inline constexpr int kDrawGroups = kLanes == 8 ? 4 : 2;
template <class Real>
using Draws = Tile<Real, kDrawGroups>;

template <class Real>
HAARFBM_INLINE Real as(const bergomi::Weight& weight) {
  if constexpr (std::is_same_v<Real, float>) {
    return weight.narrow;
  } else {
    return weight.wide;
  }
}

template <class X, class Real>
HAARFBM_INLINE X at_most(const X& x, Real bound) {
  return each([=](auto part) { return least(part, spread(bound)); }, x);
}

/// Adds to `exponent` what the memories give a step, and moves them past its normal.
template <class Real>
HAARFBM_INLINE Draws<Real> pass_step(const bergomi::Run& run, Draws<Real>* memories,
                                     const Draws<Real>& normal, Draws<Real> exponent) {
  for (int m = 0; m < run.memory_count; ++m) {
    const bergomi::Memory& weights = run.memories[m];
    const Draws<Real> memory = memories[m];
    exponent = mul_add(as<Real>(weights.read), memory, exponent);
    memories[m] =
        mul_add(as<Real>(weights.gain), normal, mul_add(as<Real>(weights.loss), memory, memory));
  }
  return exponent;
}

template <class Real>
HAARFBM_INLINE Draws<Real> deviation_of_step(const bergomi::Run& run, int step,
                                             Draws<Real>* memories, const Draws<Real>& normal) {
  const auto own = mul_add(normal, static_cast<Real>(run.own * kLog2E<double>),
                           as<Real>(run.steps[step].log_deviation));
  return power_of_two<Real>(pass_step<Real>(run, memories, normal, own));
}

/// Given W's steps, log S is normal.
template <class Real>
struct SpotLaw {
  Draws<Real> log_forward;
  Draws<Real> variance;
};

template <class Real>
class StepSums {
 public:
  /// `centred` is the step's normal less the run's `own`, which gives the product a mean of 0.
  HAARFBM_INLINE void add(const bergomi::Step& step, const Draws<Real>& deviation,
                          const Draws<Real>& centred) {
    const Draws<Real> square = deviation * deviation;
    martingale_ = mul_add(deviation, centred, martingale_);
    squares_ = squares_ + square;
    variance_ = mul_add(square, as<Real>(step.variance_ratio), variance_);
  }

  HAARFBM_INLINE SpotLaw<Real> law(const bergomi::Run& run, double rho) const {
    constexpr Real kLeastVariance = 1e-30F;
    const auto explained = squares_ * static_cast<Real>(rho * rho * (1 + run.own * run.own));
    return {mul_add(martingale_, static_cast<Real>(rho), explained * Real{-0.5}),
            each([](auto part) { return greatest(part, spread(kLeastVariance)); },
                 variance_ - explained)};
  }

  HAARFBM_INLINE const Draws<Real>& integrated_variance() const { return variance_; }

 private:
  Draws<Real> martingale_{};
  Draws<Real> squares_{};
  Draws<Real> variance_{};
};

}  // namespace haarfbm::HAARFBM_TARGET
