// Kalman's recursion in twice the precision, for shared rates. A value's variance is up to n^2H
// times that of its own noise, and where H changes fast that much cancels.
#pragma once

#include "chain/kernels/gains.hpp"
#include "simd/wide.hpp"

namespace haarfbm::HAARFBM_TARGET {

class WideKalman {
 public:
  /// The fresh noise has the Legendre degrees from `lowest_degree` on. `covariance` has room for
  /// twice the usual.
  WideKalman(const chain::SharedRates& shared, int lowest_degree, double* covariance)
      : shared_(shared),
        memories_(shared.memories),
        vectors_(vectors_for(shared.memories)),
        covariance_(covariance),
        among_(memories_ * vectors_) {
    for (int i = 0; i < memories_; ++i) {
      for (int v = 0; v < vectors_; ++v) {
        Wide sum{};
        for (int degree = lowest_degree; degree < chain::SharedRates::kDegrees; ++degree) {
          const double* coefficients = shared.over_step[degree];
          sum = sum + Wide{vector_of(coefficients, v), Reals{}} * spread(coefficients[i]);
        }
        among_[i * vectors_ + v] = sum;
      }
    }
  }

  __attribute__((noinline)) void advance(const FreshNoise& noise, Step& step) {
    Wide explained{};
    Wide cross[kMostVectors];
    for (int v = 0; v < vectors_; ++v) {
      Wide seen{};
      for (int i = 0; i < memories_; ++i) seen = seen + entry(i, v) * spread(step.read.at(i));
      seen = tidied(seen);
      explained = explained + seen * step.read[v];
      cross[v] =
          tidied(seen + seen * -vector_of(shared_.losses, v) + Wide{noise.cross[v], Reals{}});
    }
    const Wide variance = tidied(spread_sum(explained) + Wide{spread(noise.variance), Reals{}});
    const double inverse = set_spread(variance.high[0], step);
    ByMemory less_high;
    ByMemory less_low;
    for (int v = 0; v < vectors_; ++v) {
      step.gain[v] = cross[v].high * inverse;
      const Wide ratio = inverse > 0 ? cross[v] / variance : Wide{};
      less_high[v] = -ratio.high;
      less_low[v] = -ratio.low;
    }
    for (int v = 0; v < vectors_; ++v) update(v, cross[v], less_high, less_low);
  }

 private:
  HAARFBM_INLINE double* place(std::ptrdiff_t i, std::ptrdiff_t v) const {
    return covariance_ + 2 * kLanes * (v * memories_ + i);
  }
  HAARFBM_INLINE Wide entry(int i, int v) const {
    return {load(place(i, v)), load(place(i, v) + kLanes)};
  }

  /// Decay enters as a loss, whose rounding is small where the memory is slow.
  HAARFBM_INLINE void update(int v, Wide cross, const ByMemory& less_high,
                             const ByMemory& less_low) const {
    const Reals less_loss = -vector_of(shared_.losses, v);
    const Reals decay = vector_of(shared_.decays, v);
    for (int i = 0; i < memories_; ++i) {
      const Wide before = entry(i, v);
      const Reals lost = before.high * mul_add(-shared_.losses[i], decay, less_loss);
      const Wide downdate = cross * Wide{spread(less_high.at(i)), spread(less_low.at(i))};
      const Wide after =
          tidied(before + (among_[i * vectors_ + v] + downdate) + Wide{lost, Reals{}});
      store(place(i, v), after.high);
      store(place(i, v) + kLanes, after.low);
    }
  }

  const chain::SharedRates& shared_;
  int memories_;
  int vectors_;
  double* covariance_;
  Scratch<Wide> among_;
};

}  // namespace haarfbm::HAARFBM_TARGET
