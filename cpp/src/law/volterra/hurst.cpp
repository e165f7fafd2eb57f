#include "law/volterra/hurst.hpp"

#include <algorithm>
#include <cmath>

#include "math/constants.hpp"

namespace haarfbm::law {
namespace {

double g_of_log(double a, double log_u) { return a == 0 ? log_u : std::expm1(a * log_u) / a; }

}  // namespace

double Hurst::g(double u) const { return g_of_log(a, std::log(u)); }

double Hurst::g_1p(double x) const { return g_of_log(a, std::log1p(x)); }

double Hurst::u_g(double u) const { return u > 0 ? u * g(u) : 0; }

double Hurst::standard_scale(Kind kind) const {
  if (kind == Kind::riemann_liouville) return std::sqrt(2 * h);
  return std::sqrt(std::tgamma(2 * h + 1) * std::sin(math::kPi * std::min(h, 1 - h))) *
         paper_scale();
}

double Hurst::paper_scale() const { return 1 / std::tgamma(p); }

double power_1p_minus_1(double x, double exponent) { return std::expm1(exponent * std::log1p(x)); }

}  // namespace haarfbm::law
