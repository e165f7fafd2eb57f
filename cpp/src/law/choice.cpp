#include "law/choice.hpp"

#include <cmath>

#include "law/fbm.hpp"

namespace haarfbm::law {

std::shared_ptr<const BaseLaw> base_law_of(double hurst) { return std::make_shared<Fbm>(hurst); }

std::shared_ptr<const Law> law_of(const Choice& choice, double /*span*/, double /*steps*/) {
  return base_law_of(workable(choice.hurst));
}

double scale_of(double hurst, double span, double steps) {
  const double step = span / steps;
  return std::isnormal(step) ? std::pow(step, hurst)
                             : std::pow(span, hurst) / std::pow(steps, hurst);
}

}  // namespace haarfbm::law
