// Given W, log S is normal, so an option's price is that of Black and Scholes.
#pragma once

#include "bergomi/kernels/integrals.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// The law of log S given W, for a group of draws and their twins.
template <class Real>
struct Conditional {
  Tile<Real, 2> forward;
  Tile<Real, 2> centre;  ///< the mean of log S
  Tile<Real, 2> spread;
  Tile<Real, 2> inverse_spread;
};

template <class Real, bool kIsCall>
HAARFBM_INLINE Tile<Real, 2> black_scholes(const Conditional<Real>& law, Real log_strike,
                                           Real strike) {
  using Vector = VectorOf<Real>;
  const auto d2 = (law.centre - log_strike) * law.inverse_spread;
  const auto d1 = d2 + law.spread;
  const auto from_four = [](Vector d) { return greatest(d, -d) + Real{4}; };
  const auto far1 = each(from_four, d1);
  const auto far2 = each(from_four, d2);
  const auto over_both = Real{4} / (far1 * far2);
  // The forward's density at d1 is the strike's at d2, so one exponential serves.
  const auto density = power_of_two<Real>(d2 * d2 * (-kLog2E<Real> / 2)) * strike;
  const auto share = [](Vector d, Vector whole, Vector tail) {
    const auto is_in_the_money = kIsCall ? d > 0 : d < 0;
    return is_in_the_money ? whole - tail : tail;
  };
  const auto of_forward =
      each(share, d1, law.forward, density * scaled_tail<Real>(far2 * over_both));
  const auto of_strike =
      each(share, d2, spread(strike), density * scaled_tail<Real>(far1 * over_both));
  return kIsCall ? of_forward - of_strike : of_strike - of_forward;
}

/// A task's draws on one grid.
template <class Real>
class Pricer {
 public:
  Pricer(const bergomi::Paths& paths, int draws, int grid, double mean_variance)
      : draws_(draws), groups_((draws + kLanesFor<Real> - 1) / kLanesFor<Real>) {
    constexpr Real kLeastSpread = 1e-12F;
    const auto rho = static_cast<Real>(paths.rho);
    const auto rest = static_cast<Real>((1 - paths.rho) * (1 + paths.rho));
    for (int group = 0; group < groups_; ++group) {
      const TileState<Real, 1> state(paths.integrals, group);
      const auto twins = [&](bergomi::Integral integral) {
        return Tile<Real, 2>{
            {state.get(slot_of(integral, 0)).parts[0], state.get(slot_of(integral, 1)).parts[0]}};
      };
      const auto variance = twins(grid == 0 ? bergomi::kVariance : bergomi::kCoarseVariance);
      const auto drift = twins(grid == 0 ? bergomi::kMartingale : bergomi::kCoarseMartingale) * rho;
      Conditional<Real>& law = laws_[group];
      law.forward = power_of_two<Real>(mul_add(variance, -rho * rho / 2, drift) * kLog2E<Real>);
      law.centre = mul_add(variance, Real{-0.5}, drift);
      law.spread = square_root(mul_add(variance, rest, kLeastSpread * kLeastSpread));
      law.inverse_spread = Real{1} / law.spread;
      store(forwards_ + group * kLanesFor<Real>, mean_of(law.forward) - Real{1});
      store(variances_ + group * kLanesFor<Real>,
            mean_of(variance) * static_cast<Real>(1 / mean_variance) - Real{1});
    }
    clear_idle(forwards_);
    clear_idle(variances_);
  }

  bergomi::ControlSums control_sums() const {
    const bergomi::PriceSums f = sums_of(forwards_);
    const bergomi::PriceSums q = sums_of(variances_);
    return {f.p, q.p, f.pf, f.pq, q.pq};
  }

  template <bool kIsCall>
  bergomi::PriceSums price_sums(const bergomi::Strike& strike) const {
    alignas(64) double prices[bergomi::kRowsInTask];
    for (int group = 0; group < groups_; ++group) {
      store(prices + group * kLanesFor<Real>,
            mean_of(black_scholes<Real, kIsCall>(laws_[group], static_cast<Real>(strike.log),
                                                 static_cast<Real>(strike.level))));
    }
    clear_idle(prices);
    return sums_of(prices);
  }

 private:
  static HAARFBM_INLINE VectorOf<Real> mean_of(const Tile<Real, 2>& twins) {
    return (twins.parts[0] + twins.parts[1]) * Real{0.5};
  }

  void clear_idle(double* numbers) const {
    for (int row = draws_; row < groups_ * kLanesFor<Real>; ++row) numbers[row] = 0;
  }

  bergomi::PriceSums sums_of(const double* numbers) const {
    Reals sums[4] = {};
    for (int row = 0; row < draws_; row += kLanes) {
      const Reals x = load(numbers + row);
      sums[0] += x;
      sums[1] = mul_add(x, x, sums[1]);
      sums[2] = mul_add(x, load(forwards_ + row), sums[2]);
      sums[3] = mul_add(x, load(variances_ + row), sums[3]);
    }
    return {sum_lanes(sums[0]), sum_lanes(sums[1]), sum_lanes(sums[2]), sum_lanes(sums[3])};
  }

  Conditional<Real> laws_[bergomi::kRowsInTask / kLanesFor<Real>];
  alignas(64) double forwards_[bergomi::kRowsInTask];
  alignas(64) double variances_[bergomi::kRowsInTask];
  int draws_;
  int groups_;
};

template <class Real>
void price(const bergomi::Paths& paths, int draws, const bergomi::Expiry& expiry) {
  for (int grid = 0; grid < 2; ++grid) {
    const Pricer<Real> pricer(paths, draws, grid, expiry.mean_variance[grid]);
    expiry.controls->grids[grid] = pricer.control_sums();
    for (std::int64_t i = 0; i < expiry.count; ++i) {
      const bergomi::Strike& strike = expiry.strikes[i];
      expiry.prices[i].grids[grid] = strike.log >= 0 ? pricer.template price_sums<true>(strike)
                                                     : pricer.template price_sums<false>(strike);
    }
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
