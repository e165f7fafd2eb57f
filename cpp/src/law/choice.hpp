// From the caller's arguments to a law. Nothing else knows which laws there are, or how they scale.
#pragma once

#include <memory>

#include "law/base_law.hpp"

namespace haarfbm::law {

/// Times are in the caller's unit.
struct Choice {
  /// The argument that makes it more than fBm, or null.
  const char* beyond_fbm() const {
    if (reversion != 0) return "reversion";
    return exposure != 0 ? "exposure" : nullptr;
  }
  bool is_stationary() const { return reversion != 0; }

  double hurst;
  double reversion = 0;
  double exposure = 0;
};

/// Whether a step is long enough for the exposure. `farthest` is the largest time in size, whose
/// rounding may have shortened the step.
bool has_room_for(double exposure, double step, double farthest);

/// Refuses what is wrong at any times.
void check(const Choice& choice);
/// Also refuses what does not go with the shortest step.
void check(const Choice& choice, double shortest, double farthest);

/// The law with a step of span / steps as its unit of time, and `scale_of` as its unit of size.
std::shared_ptr<const Law> law_of(const Choice& choice, double span, double steps);
/// The same for a law that nothing wraps. H should be near to `workable`.
std::shared_ptr<const BaseLaw> base_law_of(double hurst);

/// The step comes as a ratio because it could underflow.
double scale_of(double hurst, double span, double steps);

}  // namespace haarfbm::law
