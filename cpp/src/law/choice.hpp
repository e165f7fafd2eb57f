// From the caller's arguments to a law. Nothing else knows which laws there are, or how they scale.
#pragma once

#include <memory>

#include "law/base_law.hpp"

namespace haarfbm::law {

/// Times are in the caller's unit.
struct Choice {
  double hurst;
};

/// The law with a step of span / steps as its unit of time, and `scale_of` as its unit of size.
std::shared_ptr<const Law> law_of(const Choice& choice, double span, double steps);
/// The same for a law that nothing wraps. H should be near to `workable`.
std::shared_ptr<const BaseLaw> base_law_of(double hurst);

/// The step comes as a ratio because it could underflow.
double scale_of(double hurst, double span, double steps);

}  // namespace haarfbm::law
