#include "bergomi/implied_volatility.hpp"

#include <algorithm>
#include <cmath>

#include <haarfbm/rough_bergomi.hpp>

#include "math/tails.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm {
namespace bergomi {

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
  const double root_strike = std::exp(log_strike / 2);
  const bool is_small = price < std::min(1.0, root_strike * root_strike) / 2;
  if (!(price > 0) || (!is_small && price >= black_price(kMost, log_strike))) return NAN;
  const auto excess = [&](double deviation) {
    const double found = std::max(0.0, black_price(deviation, log_strike));
    return math::Tangent{std::log(found / price), vega(deviation, log_strike) / found};
  };
  // A fit to the inverse of Bachelier's formula, which is within a few per cent.
  const double distance = std::abs(log_strike);
  const double depth = std::min(800.0, std::log1p(distance * root_strike / price));
  const double guess =
      2.5 * price / root_strike + distance / std::sqrt(0.64 + 2 * depth * depth / (depth + 10));
  // One more step follows, which squares the error.
  return math::root(excess, kLeast, kMost, std::clamp(guess, 2 * kLeast, kMost / 2),
                    is_small ? 1e-7 : 1e-12);
}

double delta_of(const SmilePoint& smile, double log_strike) {
  const double d1 = -log_strike / smile.deviation + smile.deviation / 2;
  return math::normal_tail(-d1) - math::normal_density(d1) * smile.slope;
}

double gamma_of(const SmilePoint& smile, double log_strike) {
  const auto [deviation, slope, bend] = smile;
  const double d1 = -log_strike / deviation + deviation / 2;
  return math::normal_density(d1) *
         ((1 + d1 * slope * (2 + (d1 - deviation) * slope)) / deviation - slope + bend);
}

SmilePoint implied_smile(double price, double slope, double gamma, double log_strike) {
  const double deviation = implied_deviation(price, log_strike);
  const double d2 = -log_strike / deviation - deviation / 2;
  const double side = log_strike >= 0 ? 1 : -1;
  const double when_flat = -side * std::exp(log_strike) * math::normal_tail(-side * d2);
  const double by_price = 1 / vega(deviation, log_strike);
  SmilePoint smile{deviation, (slope - when_flat) * by_price};
  smile.bend = (gamma - gamma_of(smile, log_strike)) * by_price;
  return smile;
}

}  // namespace bergomi

double implied_volatility(double price, double forward, double strike, double expiry, bool is_put) {
  if (!std::isnan(forward)) runtime::check_positive("forward", forward);
  if (!std::isnan(strike)) runtime::check_positive("strike", strike);
  if (!std::isnan(expiry)) runtime::check_positive("expiry", expiry);
  if (std::isnan(price + forward + strike + expiry)) return NAN;
  const double log_strike = std::log(strike / forward);
  if (std::abs(log_strike) > 30) {
    runtime::refuse("strike", "within a factor of exp(30) of the forward",
                    runtime::show(strike) + " and " + runtime::show(forward));
  }
  const double intrinsic = std::max(0.0, is_put ? strike - forward : forward - strike);
  const double time_value = price - intrinsic;
  const double rounding = intrinsic > 0 ? 0x1p-51 * std::max(forward, strike) : 0;
  if (time_value <= 0) return time_value >= -rounding ? 0 : NAN;
  return bergomi::implied_deviation(time_value / forward, log_strike) / std::sqrt(expiry);
}

}  // namespace haarfbm
