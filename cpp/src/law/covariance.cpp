#include <algorithm>
#include <cmath>
#include <utility>

#include <haarfbm/common.hpp>

#include "law/hurst.hpp"
#include "runtime/checks.hpp"

namespace haarfbm {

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
  const double gap = 2 * early < late ? -law::power_1p_minus_1(-early / late, exponent)
                                      : 1 - std::pow((late - early) / late, exponent);
  const double root = std::pow(late, hurst);
  return (std::pow(early, exponent) + root * gap * root) / 2;
}

}  // namespace haarfbm
