#include "law/choice.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "law/exposure.hpp"
#include "law/fbm.hpp"
#include "law/fractional_ou.hpp"
#include "law/tempered.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm::law {

bool has_room_for(double exposure, double step, double farthest) {
  return exposure / step <= 1 + std::min(1e-3, 1e-9 + 1e-15 * (farthest / step));
}

void check_has_law(const Process& process) {
  process.check();
  if (process.kind != Kind::fbm)
    runtime::refuse("kind", "'fbm', whose increments are stationary", "'riemann-liouville'");
}

std::shared_ptr<const Law> unexposed_law_of(const Process& process) {
  if (process.reversion > 0)
    return std::make_shared<FractionalOu>(process.hurst, process.reversion);
  if (process.tempering > 0) return std::make_shared<Tempered>(process.hurst, process.tempering);
  return std::make_shared<Fbm>(process.hurst);
}

std::shared_ptr<const Law> law_of(const Process& process, double step) {
  Process in_steps = process.in_steps_of(step);
  in_steps.hurst = workable(process.hurst);
  std::shared_ptr<const Law> law = unexposed_law_of(in_steps);
  if (process.exposure == 0) return law;
  return std::make_shared<Exposed>(std::move(law), std::min(1.0, in_steps.exposure));
}

double scale_of(double hurst, double span, double steps) {
  const double step = span / steps;
  return std::isnormal(step) ? std::pow(step, hurst)
                             : std::pow(span, hurst) / std::pow(steps, hurst);
}

}  // namespace haarfbm::law
