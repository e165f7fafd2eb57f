// Powers and constants that depend on H, free of cancellation at H = 0, 1/2 and 1.
#pragma once

#include <haarfbm/common.hpp>

namespace haarfbm::law {

struct Hurst {
  explicit Hurst(double hurst) : h(hurst), a(hurst - 0.5), p(hurst + 0.5) {}

  /// g(u) = (u^a - 1) / a, which is log u at H = 1/2.
  double g(double u) const;
  /// g(1 + x).
  double g_1p(double x) const;
  /// u g(u) = (u^p - u) / a, which is 0 at u = 0.
  double u_g(double u) const;

  /// The c that makes Var B(1) = 1.
  double standard_scale(Kind kind) const;
  /// 1 / Gamma(H + 1/2).
  double paper_scale() const;

  double h;
  double a;
  double p;
};

/// (1 + x)^exponent - 1.
double power_1p_minus_1(double x, double exponent);

}  // namespace haarfbm::law
