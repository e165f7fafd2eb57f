#include "bergomi/smile.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "bergomi/cubic.hpp"
#include "bergomi/ladder.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::bergomi {
namespace {

OptionPrice from_price(double price, double error, double log_strike, PriceStatus status) {
  return {price - std::min(0.0, std::expm1(log_strike)),
          price + std::max(0.0, std::expm1(log_strike)),
          error,
          NAN,
          NAN,
          NAN,
          status,
          NAN,
          NAN};
}

OptionPrice unpriced(PriceStatus status, double log_strike) {
  const double nothing = status == PriceStatus::too_small ? 0 : NAN;
  OptionPrice price = from_price(nothing, nothing, log_strike, status);
  price.delta = nothing + (log_strike < 0 ? 1 : 0);
  price.gamma = nothing;
  return price;
}

/// At x past the low pillar. The cubic's own bend would magnify the noise of the pillars' prices,
/// so the bend comes from their slopes and densities. But where W's steps leave no variance, each
/// draw's density becomes a spike, and the cubic takes over.
SmilePoint smile_between(double width, const SmilePoint& low, const SmilePoint& high, double x,
                         const Expiry& expiry) {
  const Cubic variance = variance_between(width, low, high);
  const double deviation = std::sqrt(variance.value(x));
  const double slope = variance.slope(x) / (2 * deviation);
  const double of_cubic = (variance.bend(x) / 2 - slope * slope) / deviation;
  const double of_densities = Cubic(width, low.slope, low.bend, high.slope, high.bend).slope(x);
  const double rho = expiry.model->rho();
  const double within_steps = std::pow(own_slope(*expiry.model, expiry.time / 64), 2);
  const double trust = std::min(1.0, 50 * (1 - rho * rho + within_steps));
  return {deviation, slope, of_cubic + trust * (of_densities - of_cubic)};
}

OptionPrice between(const Pillar& low, const Pillar& high, double log_strike, const Expiry& expiry,
                    double rounding) {
  for (const Pillar* pillar : log_strike < 0 ? std::array{&high, &low} : std::array{&low, &high}) {
    if (pillar->estimate.status != PriceStatus::priced)
      return unpriced(pillar->estimate.status, log_strike);
  }
  const double width = high.aim.log_strike - low.aim.log_strike;
  const double shares[] = {(high.aim.log_strike - log_strike) / width,
                           (log_strike - low.aim.log_strike) / width};
  double bias = 0;
  double correction = 0;
  ByScrambling<SmilePoint> departures{};
  for (int end = 0; end < 2; ++end) {
    const PillarEstimate& estimate = (end == 0 ? low : high).estimate;
    const auto [deviation, slope, bend] = estimate.mean;
    const double share = shares[end];
    const double of_value = share * share * (3 - 2 * share);
    const double of_slope = share * share * (1 - share) * (end == 0 ? width : -width);
    bias += share * estimate.bias;
    correction += share * estimate.correction;
    for (int r = 0; r < kScramblings; ++r) {
      const SmilePoint& change = estimate.departures[r];
      departures[r].deviation += change.deviation * (of_value * deviation + of_slope * slope) +
                                 change.slope * of_slope * deviation;
    }
  }
  const SmilePoint smile = smile_between(width, low.estimate.mean, high.estimate.mean,
                                         log_strike - low.aim.log_strike, expiry);
  const double deviation = smile.deviation;
  if (!(deviation > 0)) return unpriced(PriceStatus::too_few_draws, log_strike);
  // Where the draws are very quiet, their scatter alone would mislead. The grids, the cubic and a
  // float's rounding each leave an error too.
  const double rise = high.estimate.mean.deviation - low.estimate.mean.deviation;
  const double error =
      std::max({standard_error_of(departures) / deviation, std::abs(bias) / 2,
                kShareLeft * std::abs(correction), 1e-3 * std::abs(rise), rounding});
  OptionPrice price =
      from_price(black_price(deviation, log_strike), error * vega(deviation, log_strike),
                 log_strike, PriceStatus::priced);
  const double root_time = std::sqrt(expiry.time);
  price.implied_volatility = deviation / root_time;
  price.volatility_standard_error = error / root_time;
  price.grid_change = bias / root_time;
  price.delta = delta_of(smile, log_strike);
  price.gamma = gamma_of(smile, log_strike);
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
    prices[i] = between(pillars[below[i]], pillars[below[i] + 1], log_strikes[i], expiry, rounding);
  return prices;
}

// With few expiries, the threads share each one's points instead. Long expiries take longest, and
// tend to come last, so the order is reversed.
void for_each_smile(int count, const Execution& execution,
                    const std::function<void(int smile, const Execution& team)>& price) {
  const int threads = runtime::thread_count(execution);
  runtime::parallel_for(count, {count >= 8 * threads ? threads : 1, execution.poll},
                        [&](std::int64_t i) { price(count - 1 - static_cast<int>(i), {threads}); });
}

}  // namespace haarfbm::bergomi
