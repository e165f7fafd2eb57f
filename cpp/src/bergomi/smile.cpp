#include "bergomi/smile.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "bergomi/implied_volatility.hpp"
#include "bergomi/ladder.hpp"

namespace haarfbm::bergomi {
namespace {

OptionPrice from_price(double price, double error, double log_strike, PriceStatus status) {
  return {price - std::min(0.0, std::expm1(log_strike)),
          price + std::max(0.0, std::expm1(log_strike)),
          error,
          NAN,
          NAN,
          NAN,
          status};
}

OptionPrice unpriced(PriceStatus status, double log_strike) {
  const double price = status == PriceStatus::too_small ? 0 : NAN;
  return from_price(price, price, log_strike, status);
}

/// Hermite's cubic in the implied variance, which far from the money is nearly a line.
OptionPrice between(const Pillar& low, const Pillar& high, double log_strike, double time,
                    double rounding) {
  for (const Pillar* pillar : log_strike < 0 ? std::array{&high, &low} : std::array{&low, &high}) {
    if (pillar->estimate.status != PriceStatus::priced)
      return unpriced(pillar->estimate.status, log_strike);
  }
  const double width = high.aim.log_strike - low.aim.log_strike;
  const double shares[] = {(high.aim.log_strike - log_strike) / width,
                           (log_strike - low.aim.log_strike) / width};
  double variance = 0;
  double bias = 0;
  double correction = 0;
  ByScrambling<SmilePoint> departures{};
  for (int end = 0; end < 2; ++end) {
    const PillarEstimate& estimate = (end == 0 ? low : high).estimate;
    const auto [deviation, slope] = estimate.mean;
    const double share = shares[end];
    const double of_value = share * share * (3 - 2 * share);
    const double of_slope = share * share * (1 - share) * (end == 0 ? width : -width);
    variance += deviation * (of_value * deviation + 2 * of_slope * slope);
    bias += share * estimate.bias;
    correction += share * estimate.correction;
    for (int r = 0; r < kScramblings; ++r) {
      const SmilePoint& change = estimate.departures[r];
      departures[r].deviation += change.deviation * (of_value * deviation + of_slope * slope) +
                                 change.slope * of_slope * deviation;
    }
  }
  if (!(variance > 0)) return unpriced(PriceStatus::too_few_draws, log_strike);
  const double deviation = std::sqrt(variance);
  // Where the draws are very quiet, their scatter alone would mislead. The grids, the cubic and a
  // float's rounding each leave an error too.
  const double rise = high.estimate.mean.deviation - low.estimate.mean.deviation;
  const double error =
      std::max({standard_error_of(departures) / deviation, std::abs(bias) / 2,
                kShareLeft * std::abs(correction), 1e-3 * std::abs(rise), rounding});
  OptionPrice price =
      from_price(black_price(deviation, log_strike), error * vega(deviation, log_strike),
                 log_strike, PriceStatus::priced);
  price.implied_volatility = deviation / std::sqrt(time);
  price.volatility_standard_error = error / std::sqrt(time);
  price.grid_change = bias / std::sqrt(time);
  return price;
}

}  // namespace

std::vector<OptionPrice> price_smile(const Expiry& expiry, const std::vector<double>& log_strikes,
                                     const Effort& effort, const Execution& execution,
                                     const Drawn& drawn) {
  Ladder ladder(expiry);
  std::map<int, Pillar> pillars;
  std::vector<Pillar*> reached;
  std::vector<int> below;
  for (const double log_strike : log_strikes) {
    below.push_back(ladder.pillar_below(log_strike));
    for (const int index : {below.back(), below.back() + 1}) {
      const auto [place, is_new] = pillars.try_emplace(index);
      if (!is_new) continue;
      place->second.estimate.status = ladder.limit();
      if (const Aim* aim = ladder.aim(index)) {
        place->second.aim = *aim;
        reached.push_back(&place->second);
      }
    }
  }
  if (reached.empty()) drawn(effort.first_points * kScramblings);
  refine(reached, expiry, ladder.deviation(), effort, execution, drawn);

  const double rounding =
      precision_at(ladder.deviation(), expiry.model->precision()) == Precision::floats ? 1e-7
                                                                                       : 1e-12;
  std::vector<OptionPrice> prices(log_strikes.size());
  for (std::size_t i = 0; i < prices.size(); ++i)
    prices[i] =
        between(pillars[below[i]], pillars[below[i] + 1], log_strikes[i], expiry.time, rounding);
  return prices;
}

}  // namespace haarfbm::bergomi
