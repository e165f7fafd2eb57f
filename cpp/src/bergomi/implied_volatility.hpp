// Black and Scholes both ways, for a forward of 1 and an option that is out of the money.
#pragma once

namespace haarfbm::bergomi {

/// `deviation` is the standard deviation of log S.
double black_price(double deviation, double log_strike);

/// The deviation that gives this price, or NaN if none does.
double implied_deviation(double price, double log_strike);

/// The price's derivative in that deviation.
double vega(double deviation, double log_strike);

}  // namespace haarfbm::bergomi
