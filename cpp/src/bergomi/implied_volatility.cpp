#include "bergomi/implied_volatility.hpp"

#include <algorithm>
#include <cmath>

#include "math/constants.hpp"

namespace haarfbm::bergomi {
namespace {

double out_of_the_money(double deviation, double log_strike) {
  const double sign = log_strike >= 0 ? 1 : -1;
  const double d1 = -log_strike / deviation + deviation / 2;
  const auto twice_below = [&](double d) { return std::erfc(-sign * d * math::kRootHalf); };
  return sign * (twice_below(d1) - std::exp(log_strike) * twice_below(d1 - deviation)) / 2;
}

}  // namespace

double vega(double deviation, double log_strike) {
  const double d1 = -log_strike / deviation + deviation / 2;
  return std::exp(-d1 * d1 / 2) / std::sqrt(2 * math::kPi);
}

// Newton's method on the price's logarithm, within a bracket that it narrows.
double implied_deviation(double price, double log_strike) {
  double low = 1e-14;
  double high = 14;  // the price is then at its bound, to within 1e-11
  if (price <= 0 || price >= out_of_the_money(high, log_strike)) return NAN;
  double deviation = std::clamp(std::abs(log_strike) / 2 + 2.5 * price, 2 * low, high / 2);
  for (int turn = 0; turn < 100; ++turn) {
    const double found = out_of_the_money(deviation, log_strike);
    (found < price ? low : high) = deviation;
    const double change = std::log(price / found) * found / vega(deviation, log_strike);
    if (std::abs(change) < 1e-9 * deviation) return deviation + change;
    const bool is_inside = deviation + change > low && deviation + change < high;
    deviation = is_inside ? deviation + change : std::sqrt(low * high);
  }
  return deviation;
}

}  // namespace haarfbm::bergomi
