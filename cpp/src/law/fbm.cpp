#include "law/fbm.hpp"

#include <cmath>

namespace haarfbm::law {

double Fbm::variogram(double lag) const { return std::pow(lag, 2 * hurst_); }

double Fbm::rise(double lag, double more) const {
  const double whole = variogram(lag + more);
  return lag == 0 ? whole : -whole * std::expm1(-2 * hurst_ * std::log1p(more / lag));
}

Lattice Fbm::lattice(double slowest, double fastest) const {
  const double power = 2 * hurst_;
  const double factor = hurst_ * (1 - power) / std::tgamma(2 - power);
  return power_lattice(factor, power, slowest, fastest);
}

}  // namespace haarfbm::law
