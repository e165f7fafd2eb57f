#include "law/fractional_ou.hpp"

#include <algorithm>
#include <cmath>

#include "law/fbm.hpp"
#include "math/constants.hpp"

namespace haarfbm::law {
namespace {

// In these three, p is 2H, z is the rate times the lag, and the rate is 1.

constexpr double kMostNear = 2;
constexpr double kLeastFar = 45;

/// The variogram over z^p.
double near_share(double p, double z) {
  double sum = 0;
  double term = 1;
  for (int k = 1; term > 1e-17; k += 2) {
    sum += term;
    term *= z * z / ((p + k) * (p + k + 1));
  }
  const double half_sinh = z > 0 ? std::sinh(z / 2) / z : 0.5;
  return sum - 2 * std::tgamma(p + 1) * half_sinh * half_sinh * std::pow(z, 2 - p);
}

/// By incomplete gamma functions, with the factor p - 1 taken out, so that nothing cancels there.
double middle_covariance(double p, double z) {
  double fraction = 0;
  for (int k = 60; k > 0; --k) fraction = k * (k + 1 - p) / (z + 2 * k + 2 - p - fraction);
  double series = 0;
  double term = z;
  for (int k = 1; k < z || term > 1e-17 * series; ++k) {
    series += term / (p + (k - 1));
    term *= z / (k + 1);
  }
  const double decay = std::exp(-z);
  const double powers = (p - 1) / (z + 2 - p - fraction) + decay * (1 + (p - 1) * series);
  return (p * std::pow(z, p - 1) * powers + decay * std::tgamma(p + 1)) / 4;
}

/// The asymptotic series, over z^(p - 2).
double far_share(double p, double z) {
  double sum = 0;
  double term = p * (p - 1) / 2;
  for (int k = 2; k < kLeastFar && std::abs(term) > 1e-17 * std::abs(sum); k += 2) {
    sum += term;
    term *= (p - k) * (p - k - 1) / (z * z);
  }
  return sum;
}

}  // namespace

double FractionalOu::covariance(double lag) const {
  const double p = 2 * hurst_;
  const double z = rate_ * lag;
  const double unit = std::pow(rate_, -hurst_);
  if (z <= kMostNear) {
    return unit * ((std::tgamma(p + 1) - std::pow(z, p) * near_share(p, z)) / 2) * unit;
  }
  if (z < kLeastFar) return unit * middle_covariance(p, z) * unit;
  const double sine = std::sin(math::kPi * hurst_);
  const double far_unit = std::pow(lag, hurst_ - 1) / rate_;
  return far_unit * far_share(p, z) * far_unit +
         unit * (std::tgamma(p + 1) / 2 * sine * sine * std::exp(-z)) * unit;
}

double FractionalOu::variogram(double lag) const {
  const double z = rate_ * lag;
  if (z > kMostNear) return 2 * (covariance(0) - covariance(lag));
  const double root = std::pow(lag, hurst_);
  return root * near_share(2 * hurst_, z) * root;
}

Mixture FractionalOu::expansion(const Reach& reach) const {
  Rungs rungs = reach.rungs.up_to(1e12 * rate_);
  rungs.slowest = std::min(rungs.slowest, kSlowest * rate_);
  // A brief mass has a pole at the rate.
  const double to_nearest = std::remainder(std::log(rungs.fastest / rate_), rungs.spacing);
  const double least_distance = rungs.spacing / 8;
  if (std::abs(to_nearest) < least_distance) rungs.fastest *= std::exp(least_distance - to_nearest);
  return mixture_of(Fbm(hurst_).lattice(rungs), rate_, reach.shortest);
}

}  // namespace haarfbm::law
