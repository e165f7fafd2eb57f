#include "bergomi/ladder.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "math/tails.hpp"

namespace haarfbm::bergomi {
namespace {

/// Pillar j lies at 2 sinh(j spacing) deviations. Where the volatility falls, the smile has a bend,
/// which sharpens as rho nears its limit.
double spacing_towards(double log_strike, double rho) {
  const double falling = falling_volatility(log_strike, rho);
  return 0.35 * std::sqrt(1 - 0.98 * falling * falling);
}

/// Below it, even the price at the money is lost in rounding.
constexpr double kLeastDeviation = 1e-13;
/// Of a put at the money. It belongs to a deviation of 7.
constexpr double kMostPrice = 0.9995;

int pilot_steps(const Expiry& expiry) {
  const auto most = static_cast<int>(expiry.means.size()) >> (kGrids - 1);
  int steps = 2 * kLeading;
  while (steps < most && !expiry.is_resolved_by(steps)) steps *= 2;
  return steps;
}

/// The same for every seed, so that no shift depends on the points that it is used with.
constexpr random::Points kPilotPoints{0, 0, 255, 0, 1024};

}  // namespace

Ladder::Ladder(const Expiry& expiry)
    : pilot_(expiry, pilot_steps(expiry), 1), rho_(expiry.model->rho()) {
  // The put's payoff is bounded, so its price at the money needs no shift. Near its bound of 1,
  // this is no longer the implied deviation, but any scale serves there.
  puts_.push_back(improved({-std::numeric_limits<double>::min()}));
  const double price = puts_[0].unit;
  deviation_ = std::max(kLeastDeviation, price / std::hypot(math::normal_density(0), price));
  if (!expiry.is_resolved_by(pilot_.steps())) {
    limit_ = PriceStatus::too_few_steps;
  } else if (price > kMostPrice) {
    limit_ = PriceStatus::at_bound;
  } else if (deviation_ > kLeastDeviation) {
    // The larger the deviation, the further out lie the draws that make up the call.
    calls_.push_back(improved(improved(improved({}))));
  }
}

double Ladder::log_strike(int pillar) const {
  return 2 * deviation_ * std::sinh(spacing_towards(pillar, rho_) * pillar);
}

int Ladder::pillar_below(double log_strike) const {
  return static_cast<int>(
      std::floor(std::asinh(log_strike / (2 * deviation_)) / spacing_towards(log_strike, rho_)));
}

// Each shift starts from the last. Its two main coefficients go on as they have been changing.
const Aim* Ladder::aim(int pillar) {
  if (calls_.empty()) return nullptr;
  std::vector<Aim>& side = pillar >= 0 ? calls_ : puts_;
  const auto place = static_cast<std::size_t>(std::abs(pillar));
  const auto is_lost = [](const Aim& aim) { return !(aim.unit > kLeastPrice); };
  while (side.size() <= place && !is_lost(side.back())) {
    const auto count = static_cast<int>(side.size());
    Aim next = side.back();
    next.log_strike = log_strike(pillar >= 0 ? count : -count);
    if (count >= 2) {
      const Aim& last = side[count - 1];
      const Aim& before = side[count - 2];
      const double reach =
          (next.log_strike - last.log_strike) / (last.log_strike - before.log_strike);
      for (int j = 0; j < 2; ++j) next.shift[j] += reach * (last.shift[j] - before.shift[j]);
    }
    side.push_back(improved(next));
  }
  return place < side.size() && !is_lost(side[place]) ? &side[place] : nullptr;
}

// One step of the cross-entropy method: the best shift is the mean of the coefficients, with each
// point weighted by its share of the price.
Aim Ladder::improved(Aim aim) const {
  Sums sums{};
  Moments moments{};
  Batch(pilot_, {aim}).add(Precision::doubles, kPilotPoints, &sums, &moments);
  for (int j = 0; j < kLeading; ++j)
    aim.shift[j] += moments.weighted[j] / sums.values[0] - moments.plain[j] / kPilotPoints.count;
  aim.unit *= sums.values[0] / kPilotPoints.count;
  return aim;
}

}  // namespace haarfbm::bergomi
