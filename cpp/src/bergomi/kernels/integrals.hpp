// The consumer that turns each chunk into the integrals of V dt and sqrt(V) dW, and stores no path.
#pragma once

#include "bergomi/kernel_table.hpp"
#include "chain/kernels/colour.hpp"
#include "math/constants.hpp"
#include "simd/exponential.hpp"

namespace haarfbm::HAARFBM_TARGET {

template <class Real>
inline constexpr Real kLog2E = static_cast<Real>(1 / math::kLogTwo);

constexpr int slot_of(bergomi::Integral integral, int twin) {
  return chain::kMemories + twin * bergomi::kIntegrals + integral;
}

template <class Real>
class Integrator {
 public:
  Integrator(const bergomi::Paths& paths, const bergomi::StepWeights<Real>* weights)
      : paths_(paths), weights_(weights) {}

  void take(const Drawn<Real, 2>& path, const Drawn<Real, 2>& brownian) const {
    const bergomi::StepWeights<Real>* weights = weights_ + path.first;
    const TileState<Real, 2> state(paths_.chain, path.first_group);
    const auto scale = path.scale * static_cast<Real>(paths_.slope);
    auto exponent = state.get(chain::kValue);
    Chunk<Real, 2> volatilities[2];
    for (int k = 0; k < path.steps; ++k) {
      const auto powers = powers_of_two(exponent, weights[k].volatility);
      volatilities[0].set(k, powers.up);
      volatilities[1].set(k, powers.down);
      exponent = mul_add(path.increments->get(k), scale, exponent);
    }
    state.set(chain::kValue, exponent);
    for (int twin = 0; twin < 2; ++twin) add(twin, volatilities[twin], brownian, weights);
  }

 private:
  /// A chunk is summed by itself first, which keeps a float's rounding from adding up.
  HAARFBM_INLINE void add(int twin, const Chunk<Real, 2>& volatilities,
                          const Drawn<Real, 2>& brownian,
                          const bergomi::StepWeights<Real>* weights) const {
    using bergomi::Integral;
    const auto state =
        TileState<Real, 2>(paths_.integrals, brownian.first_group).from(slot_of({}, twin));
    auto held = state.get(Integral::kHeldVolatility);
    Tile<Real, 2> variance{};
    Tile<Real, 2> martingale{};
    Tile<Real, 2> coarse_variance{};
    Tile<Real, 2> coarse_martingale{};
    for (int k = 0; k < brownian.steps; ++k) {
      const auto volatility = volatilities.get(k);
      const auto square = volatility * volatility;
      const auto step = brownian.increments->get(k);
      variance = mul_add(square, weights[k].duration, variance);
      martingale = mul_add(volatility, step, martingale);
      if (weights[k].coarse_duration > 0) {
        held = volatility;
        coarse_variance = mul_add(square, weights[k].coarse_duration, coarse_variance);
      }
      coarse_martingale = mul_add(held, step, coarse_martingale);
    }
    const auto scale = brownian.scale * static_cast<Real>(1 - 2 * twin);
    state.set(Integral::kHeldVolatility, held);
    state.set(Integral::kVariance, state.get(Integral::kVariance) + variance);
    state.set(Integral::kCoarseVariance, state.get(Integral::kCoarseVariance) + coarse_variance);
    state.set(Integral::kMartingale, mul_add(martingale, scale, state.get(Integral::kMartingale)));
    state.set(Integral::kCoarseMartingale,
              mul_add(coarse_martingale, scale, state.get(Integral::kCoarseMartingale)));
  }

  const bergomi::Paths& paths_;
  const bergomi::StepWeights<Real>* weights_;
};

template <class Real>
void integrate(const chain::Stretch& stretch, const bergomi::Paths& paths, const void* weights) {
  const Integrator<Real> integrator(paths, static_cast<const bergomi::StepWeights<Real>*>(weights));
  for (int group = 0; group < groups_of<Real>(stretch); group += 2) {
    colour_tile<true, Real, 2>(stretch, group, integrator);
  }
}

/// Given W, the part of log S that W' drives over an interval is one normal.
template <class Real>
void observe(const bergomi::Paths& paths, std::int64_t index, double volatility, double* spots,
             double* variances) {
  using bergomi::Integral;
  const auto rho = static_cast<Real>(paths.rho);
  const auto rest = static_cast<Real>((1 - paths.rho) * (1 + paths.rho));
  for (int group = 0; group * kLanesFor<Real> < paths.integrals.paths; group += 2) {
    const TileState<Real, 2> all(paths.integrals, group);
    const auto state = all.from(slot_of({}, 0));
    Chunk<Real, 2> normals;
    draw_chunk(index, 1, all, normals);
    const auto variance = state.get(Integral::kVariance);
    auto log_spot = mul_add(rho, state.get(Integral::kMartingale), variance * Real{-0.5});
    log_spot = state.get(Integral::kLogSpot) +
               mul_add(square_root(variance * rest), normals.get(0), log_spot);
    state.set(Integral::kLogSpot, log_spot);
    state.set(Integral::kVariance, {});
    state.set(Integral::kMartingale, {});
    const auto spot = power_of_two<Real>(log_spot * kLog2E<Real>);
    const auto exponent = TileState<Real, 2>(paths.chain, group).get(chain::kValue);
    const auto root = powers_of_two(exponent, static_cast<Real>(volatility)).up;
    for (int g = 0; g < 2; ++g) {
      store(spots + (group + g) * kLanesFor<Real>, spot.parts[g]);
      store(variances + (group + g) * kLanesFor<Real>, root.parts[g] * root.parts[g]);
    }
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
