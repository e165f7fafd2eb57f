// The strikes at which a smile is priced, its pillars, and the importance sampling of each. They
// depend on the model and the expiry alone, and move smoothly with both.
#pragma once

#include <cmath>
#include <vector>

#include "bergomi/expiry.hpp"

namespace haarfbm::bergomi {

/// Of a pillar, in units of the spot or of the strike, whichever is larger. It lets every price
/// above 1e-55 lie between two pillars.
inline constexpr double kLeastPrice = 1e-115;

/// From 0 to 1: how surely the volatility falls as the spot moves towards a strike.
inline double falling_volatility(double log_strike, double rho) {
  return log_strike * rho < 0 ? std::abs(rho) : 0;
}

class Ladder {
 public:
  explicit Ladder(const Expiry& expiry);

  /// Of log S, roughly, and at most 1.
  double deviation() const { return deviation_; }
  /// Pillar 0 is at the money.
  double log_strike(int pillar) const;
  /// The pillar at or below a log-strike.
  int pillar_below(double log_strike) const;
  /// Null for a pillar that cannot be priced. The pointer lasts until the next call.
  const Aim* aim(int pillar);
  /// Why such pillars cannot.
  PriceStatus limit() const { return limit_; }

 private:
  Aim improved(Aim aim) const;

  Grids pilot_;
  double rho_;
  std::vector<Aim> calls_;  // both from the money outwards
  std::vector<Aim> puts_;
  double deviation_;
  PriceStatus limit_ = PriceStatus::too_small;
};

}  // namespace haarfbm::bergomi
