#include "law/fbm.hpp"

#include <cmath>

namespace haarfbm::law {

double Fbm::variogram(double lag) const { return std::pow(lag, 2 * hurst_); }

double Fbm::rise(double lag, double more) const {
  const double whole = variogram(lag + more);
  return lag == 0 ? whole : -whole * std::expm1(-2 * hurst_ * std::log1p(more / lag));
}

Lattice Fbm::lattice(const Rungs& rungs) const {
  const double power = 2 * hurst_;
  const double factor = hurst_ * (1 - power) / std::tgamma(2 - power);
  Lattice lattice = power_lattice(factor, power, rungs);
  if (power == 1) lattice.white = 1;
  return lattice;
}

}  // namespace haarfbm::law
