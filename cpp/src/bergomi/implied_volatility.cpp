#include "bergomi/implied_volatility.hpp"

#include <algorithm>
#include <cmath>

#include "math/tails.hpp"

namespace haarfbm::bergomi {

double black_price(double deviation, double log_strike) {
  const double sign = log_strike >= 0 ? 1 : -1;
  const double d1 = -log_strike / deviation + deviation / 2;
  return sign * (math::normal_tail(-sign * d1) -
                 std::exp(log_strike) * math::normal_tail(-sign * (d1 - deviation)));
}

double vega(double deviation, double log_strike) {
  return math::normal_density(-log_strike / deviation + deviation / 2);
}

double implied_deviation(double price, double log_strike) {
  constexpr double kLeast = 1e-14;
  constexpr double kMost = 14;  // the price is then at its bound, to within 1e-11
  if (price <= 0 || price >= black_price(kMost, log_strike)) return NAN;
  const auto excess = [&](double deviation) {
    const double found = std::max(0.0, black_price(deviation, log_strike));
    return math::Tangent{std::log(found / price), vega(deviation, log_strike) / found};
  };
  const double guess = std::clamp(std::abs(log_strike) / 2 + 2.5 * price, 2 * kLeast, kMost / 2);
  return math::root(excess, kLeast, kMost, guess, 1e-12);
}

}  // namespace haarfbm::bergomi
