#include "bergomi/pillar.hpp"

#include <algorithm>
#include <cmath>

#include "bergomi/ladder.hpp"

namespace haarfbm::bergomi {
namespace {

using ByGrid = std::array<double, kGrids>;

/// Richardson's weights, which also take away an error of this order in the step.
ByGrid without_order(ByGrid weights, double order) {
  const double growth = std::exp2(order);
  for (int grid = kGrids - 1; grid >= 0; --grid)
    weights[grid] = (growth * weights[grid] - (grid > 0 ? weights[grid - 1] : 0)) / (growth - 1);
  return weights;
}

void add(SmilePoint& to, double weight, const SmilePoint& point) {
  to.deviation += weight * point.deviation;
  to.slope += weight * point.slope;
  to.bend += weight * point.bend;
}

/// A number from all scramblings, and each one's departure from it, to first order.
struct Sampled {
  void add(double weight, const Sampled& other) {
    bergomi::add(mean, weight, other.mean);
    for (int r = 0; r < kScramblings; ++r) bergomi::add(departures[r], weight, other.departures[r]);
  }

  SmilePoint mean{};
  ByScrambling<SmilePoint> departures{};
};

struct GridSmile {
  PriceStatus status;
  Sampled smile{};
  Sampled control{};  ///< in the same units
};

GridSmile smile_on(int grid, const ByScrambling<Quote>& quotes, double log_strike) {
  double price = 0;
  double slope = 0;
  double gamma = 0;
  double control = 0;
  for (const Quote& quote : quotes) {
    price += quote.prices[grid] / kScramblings;
    slope += quote.slopes[grid] / kScramblings;
    gamma += quote.gammas[grid] / kScramblings;
    control += quote.controls[grid] / kScramblings;
  }
  if (price <= kLeastPrice * std::exp(std::max(0.0, log_strike))) return {PriceStatus::too_small};
  const SmilePoint smile = implied_smile(price, slope, gamma, log_strike);
  const double deviation = smile.deviation;
  if (std::isnan(deviation)) return {PriceStatus::at_bound};

  const double d1 = -log_strike / deviation + deviation / 2;
  const double d2 = d1 - deviation;
  const double by_price = 1 / vega(deviation, log_strike);
  GridSmile found{PriceStatus::priced, {smile}, {{control * by_price}}};
  for (int r = 0; r < kScramblings; ++r) {
    const double change = (quotes[r].prices[grid] - price) * by_price;
    found.smile.departures[r] = {change, (quotes[r].slopes[grid] - slope) * by_price -
                                             d1 / deviation * (1 + smile.slope * d2) * change};
    found.control.departures[r] = {(quotes[r].controls[grid] - control) * by_price};
  }
  return found;
}

}  // namespace

double standard_error_of(const ByScrambling<SmilePoint>& departures) {
  double squares = 0;
  for (const SmilePoint& departure : departures)
    squares += departure.deviation * departure.deviation;
  return std::sqrt(squares / (kScramblings * (kScramblings - 1)));
}

PillarEstimate estimate_pillar(const Expiry& expiry, const Grids& grids, const Aim& aim,
                               const ByScrambling<Sums>& sums, double points) {
  // With fewer points of equal weight than this, the scatter says little of the error.
  constexpr double kLeastEffectivePoints = 25;
  if (!expiry.is_resolved_by(grids.steps() >> (kGrids - 1))) return {PriceStatus::too_few_steps};
  ByScrambling<Quote> quotes;
  double values = 0;
  double squares = 0;
  for (int r = 0; r < kScramblings; ++r) {
    quotes[r] = grids.quote(aim, sums[r], points);
    values += sums[r].values[0];
    squares += sums[r].squares;
  }
  if (!(values * values >= kLeastEffectivePoints * squares)) return {PriceStatus::too_few_draws};

  // The third grid would triple the noise, so it only estimates what two grids leave.
  const ByGrid from_two = without_order({1}, expiry.model->hurst() + 0.5);
  const ByGrid from_three = without_order(from_two, 1);
  Sampled limit;
  Sampled bias;
  const GridSmile finest = smile_on(0, quotes, aim.log_strike);
  if (finest.status != PriceStatus::priced) return {finest.status};
  Sampled controls;  // of the grids that are coarser than this one
  for (int grid = kGrids - 1; grid >= 0; --grid) {
    GridSmile found = grid == 0 ? finest : smile_on(grid, quotes, aim.log_strike);
    if (found.status != PriceStatus::priced)
      return {found.status == PriceStatus::too_small ? PriceStatus::too_few_steps : found.status};
    found.smile.add(-1, controls);
    controls.add(1, found.control);
    limit.add(from_two[grid], found.smile);
    bias.add(from_two[grid] - from_three[grid], found.smile);
  }
  if (limit.mean.deviation <= 0) return {PriceStatus::too_few_steps};
  return {PriceStatus::priced,
          limit.mean,
          limit.departures,
          standard_error_of(limit.departures),
          limit.mean.deviation - (finest.smile.mean.deviation - controls.mean.deviation),
          bias.mean.deviation,
          standard_error_of(bias.departures)};
}

}  // namespace haarfbm::bergomi
