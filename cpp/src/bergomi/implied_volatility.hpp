// Black and Scholes both ways, for a forward of 1 and an option that is out of the money.
#pragma once

namespace haarfbm::bergomi {

/// `deviation` is the standard deviation of log S.
double black_price(double deviation, double log_strike);

/// The deviation that gives this price, or NaN if none does.
double implied_deviation(double price, double log_strike);

/// The price's derivative in that deviation.
double vega(double deviation, double log_strike);

/// The implied deviation at a strike, and its two derivatives in the log-strike.
struct SmilePoint {
  double deviation = 0;
  double slope = 0;
  double bend = 0;
};

/// The call's derivatives in the forward, where the smile moves with it.
double delta_of(const SmilePoint& smile, double log_strike);
double gamma_of(const SmilePoint& smile, double log_strike);

/// The smile that has this price, this derivative of it in the log-strike, and this gamma. Its
/// deviation is NaN if there is none.
SmilePoint implied_smile(double price, double slope, double gamma, double log_strike);

}  // namespace haarfbm::bergomi
