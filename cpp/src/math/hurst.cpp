#include "math/hurst.hpp"

#include <algorithm>
#include <cmath>

#include "math/constants.hpp"
#include "runtime/checks.hpp"

namespace haarfbm {
namespace math {
namespace {

double g_of_log(double a, double log_u) { return a == 0 ? log_u : std::expm1(a * log_u) / a; }

}  // namespace

double Hurst::g(double u) const { return g_of_log(a, std::log(u)); }

double Hurst::g_1p(double x) const { return g_of_log(a, std::log1p(x)); }

double Hurst::u_g(double u) const { return u > 0 ? u * g(u) : 0; }

double Hurst::standard_scale(Kind kind) const {
  if (kind == Kind::riemann_liouville) return std::sqrt(2 * h);
  return std::sqrt(std::tgamma(2 * h + 1) * std::sin(kPi * std::min(h, 1 - h))) * paper_scale();
}

double Hurst::paper_scale() const { return 1 / std::tgamma(p); }

double power_1p_minus_1(double x, double exponent) { return std::expm1(exponent * std::log1p(x)); }

}  // namespace math

double covariance(double hurst, double s, double t) {
  const double exponent = 2 * runtime::check_hurst(hurst);
  for (const auto& [name, time] : {std::pair{"s", s}, std::pair{"t", t}}) {
    if (!std::isfinite(time) || time < 0) {
      runtime::refuse(name, "a finite time, 0 or later", runtime::show(time));
    }
  }
  const auto [early, late] = std::minmax(s, t);
  if (early == 0) return 0;
  // 1 - (1 - early / late)^2H, which cancels as written when early is small.
  const double gap = 2 * early < late ? -math::power_1p_minus_1(-early / late, exponent)
                                      : 1 - std::pow((late - early) / late, exponent);
  const double root = std::pow(late, hurst);
  return (std::pow(early, exponent) + root * gap * root) / 2;
}

}  // namespace haarfbm
