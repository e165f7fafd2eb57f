#include "law/tempered.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>
#include <vector>

#include "law/fbm.hpp"
#include "math/rational_gauss.hpp"

namespace haarfbm::law {
namespace {

/// From this rate times the lag, the variogram is a straight line.
constexpr double kNormal = 40;

/// Kummer's 1F1(c - b; c; -z), as exp(-z) 1F1(b; c; z), whose terms are all positive.
double kummer(double b, double c, double z) {
  double sum = 0;
  double term = 1;
  for (int k = 0; term > 1e-17 * sum; ++k) {
    sum += term;
    term *= z * (b + k) / ((c + k) * (k + 1));
  }
  return std::exp(-z) * sum;
}

/// Slower rates than the added one end up within a factor of 2, where a few stand for all.
Lattice with_rate_added(Lattice lattice, double added) {
  constexpr int kNodes = 7;
  const double sign = lattice.terms.back().mass;
  const double white_share = sign < 0 ? 0 : 2 * added;
  lattice.white += white_share * lattice.nugget;
  std::vector<Term> terms;
  math::Rule slow;
  for (const auto& [rate, mass] : lattice.terms) {
    const double share = rate / (rate + added);
    lattice.white += white_share * mass * share;
    if (rate >= added) {
      terms.push_back({rate + added, mass * share * share});
    } else if (mass != 0) {
      slow.push_back({rate / added, std::abs(mass) * (rate / added) * (rate / added)});
    }
  }
  slow = math::rational_gauss(slow, std::vector<std::complex<double>>(kNodes, 1));
  for (auto node = slow.rbegin(); node != slow.rend(); ++node) {
    const double ratio = 1 + node->x;
    terms.push_back({ratio * added, std::copysign(node->weight / (ratio * ratio), sign)});
  }
  lattice.terms = std::move(terms);
  return lattice;
}

}  // namespace

double Tempered::variogram(double lag) const {
  const double p = 2 * hurst_;
  if (rate_ * lag > kNormal) return slope(lag) * (lag - (p - 1) / rate_);
  const double root = std::pow(lag, hurst_);
  return root * kummer(2, p + 1, rate_ * lag) * root;
}

double Tempered::slope(double lag) const {
  const double p = 2 * hurst_;
  if (rate_ * lag > kNormal) return std::tgamma(p + 1) * std::pow(rate_, 1 - p);
  return p * kummer(1, p, rate_ * lag) * std::pow(lag, p - 1);
}

double Tempered::covariance(double early, double late) const {
  if (early > 1e-3 * late)
    return variogram(early) / 2 + (variogram(late) - variogram(late - early)) / 2;
  // That difference would cancel, so it is the slope's integral by Simpson's rule.
  const double mean_slope = (slope(late) + 4 * slope(late - early / 2) + slope(late - early)) / 6;
  return (variogram(early) + early * mean_slope) / 2;
}

Mixture Tempered::expansion(const Reach& reach) const {
  Rungs rungs = reach.rungs.up_to(1e12 * rate_);
  rungs.slowest = std::max(rungs.slowest, kSlowest * rate_);
  return mixture_of(with_rate_added(Fbm(hurst_).lattice(rungs), rate_), 0, reach.shortest);
}

}  // namespace haarfbm::law
