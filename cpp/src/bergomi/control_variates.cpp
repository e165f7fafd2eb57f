#include "bergomi/control_variates.hpp"

#include <algorithm>
#include <cmath>

namespace haarfbm::bergomi {
namespace {

constexpr double kLeastDrawsForControls = 100;
/// In standard errors. Beyond it the draws lack a control's heavy tail, and must not extrapolate.
constexpr double kMostMiss = 8;

}  // namespace

Controls::Controls(const ControlSums& sums, double draws, double rounding)
    : draws_(draws), mean_f_(sums.f / draws), mean_q_(sums.q / draws) {
  const double ff = std::max(0.0, sums.ff / draws - mean_f_ * mean_f_) + rounding * rounding;
  const double qq = std::max(0.0, sums.qq / draws - mean_q_ * mean_q_) + rounding * rounding;
  const double fq = sums.fq / draws - mean_f_ * mean_q_;
  const auto misses = [&](double mean, double variance) {
    return std::abs(mean) > kMostMiss * std::sqrt(variance / draws) + rounding;
  };
  const bool has_enough = draws >= kLeastDrawsForControls;
  misses_forward_ = has_enough && misses(mean_f_, ff);
  if (!has_enough || misses_forward_) return;
  const double determinant = ff * qq - fq * fq;
  if (misses(mean_q_, qq) || determinant < 1e-12 * ff * qq) {
    inverse_[0] = 1 / ff;
    return;
  }
  inverse_[0] = qq / determinant;
  inverse_[1] = -fq / determinant;
  inverse_[2] = ff / determinant;
}

// The intercept of a least-squares fit, and its standard error.
Estimate Controls::estimate(const PriceSums& sums) const {
  const auto form = [&](double f, double q, double other_f, double other_q) {
    return inverse_[0] * f * other_f + inverse_[1] * (f * other_q + q * other_f) +
           inverse_[2] * q * other_q;
  };
  const double mean = sums.p / draws_;
  const double with_f = sums.pf / draws_ - mean * mean_f_;
  const double with_q = sums.pq / draws_ - mean * mean_q_;
  const double residual = sums.pp / draws_ - mean * mean - form(with_f, with_q, with_f, with_q);
  const double freedom = draws_ - (inverse_[0] > 0 ? 3 : 1);
  const double leverage = 1 + form(mean_f_, mean_q_, mean_f_, mean_q_);
  return {mean - form(with_f, with_q, mean_f_, mean_q_),
          std::sqrt(std::max(0.0, residual) * leverage / freedom)};
}

}  // namespace haarfbm::bergomi
