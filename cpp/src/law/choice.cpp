#include "law/choice.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "law/exposure.hpp"
#include "law/fbm.hpp"
#include "law/fractional_ou.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm::law {

using runtime::refuse;
using runtime::show;

bool has_room_for(double exposure, double step, double farthest) {
  return exposure / step <= 1 + std::min(1e-3, 1e-9 + 1e-15 * (farthest / step));
}

void check(const Choice& choice) {
  runtime::check_hurst(choice.hurst);
  for (const auto& [name, value] :
       {std::pair{"reversion", choice.reversion}, std::pair{"exposure", choice.exposure}}) {
    if (!std::isfinite(value) || value < 0) refuse(name, "finite, and 0 or more", show(value));
  }
  if (choice.is_stationary() && std::pow(choice.reversion, -choice.hurst) > 1e150) {
    refuse("reversion", "0, or such that the variance is at most 1e300", show(choice.reversion));
  }
  if (choice.reversion * choice.exposure > 1e6) {
    refuse("reversion", "at most 1e6 over the exposure",
           show(choice.reversion) + " with an exposure of " + show(choice.exposure));
  }
}

void check(const Choice& choice, double shortest, double farthest) {
  check(choice);
  const char* name = choice.beyond_fbm();
  if (name == nullptr) return;
  if (choice.hurst < 1e-6 || choice.hurst > 1 - 1e-6) {
    refuse("hurst", std::string("from 1e-6 to 1 - 1e-6 with ") + name, show(choice.hurst));
  }
  const double rate = choice.reversion * shortest;
  if (choice.is_stationary() && (rate < 1e-60 || rate > 1e60)) {
    refuse("reversion", "0, or from 1e-60 to 1e60 over the shortest step, " + show(shortest),
           show(choice.reversion));
  }
  if (!has_room_for(choice.exposure, shortest, farthest)) {
    refuse("exposure", "at most the shortest step, " + show(shortest), show(choice.exposure));
  }
  if (choice.exposure > 0 && choice.exposure / shortest < 1e-60) {
    refuse("exposure", "0, or at least 1e-60 of the shortest step, " + show(shortest),
           show(choice.exposure));
  }
}

std::shared_ptr<const BaseLaw> base_law_of(double hurst) { return std::make_shared<Fbm>(hurst); }

std::shared_ptr<const Law> law_of(const Choice& choice, double span, double steps) {
  const double step = span / steps;
  std::shared_ptr<const Law> law = base_law_of(workable(choice.hurst));
  if (choice.reversion > 0) {
    law = std::make_shared<FractionalOu>(choice.hurst, choice.reversion * step);
  }
  if (choice.exposure > 0) {
    law = std::make_shared<Exposed>(std::move(law), std::min(1.0, choice.exposure / step));
  }
  return law;
}

double scale_of(double hurst, double span, double steps) {
  const double step = span / steps;
  return std::isnormal(step) ? std::pow(step, hurst)
                             : std::pow(span, hurst) / std::pow(steps, hurst);
}

}  // namespace haarfbm::law
