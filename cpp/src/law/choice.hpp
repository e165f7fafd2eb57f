// From a process to its law.
#pragma once

#include <memory>

#include <haarfbm/process.hpp>

#include "law/law.hpp"

namespace haarfbm::law {

/// Whether a step is long enough for the exposure. `farthest` is as in Process::check.
bool has_room_for(double exposure, double step, double farthest);
/// Refuses also a process that has no Law, since its increments are not stationary.
void check_has_law(const Process& process);

/// With that step as its unit of time, and `scale_of` as its unit of size.
std::shared_ptr<const Law> law_of(const Process& process, double step);
/// The same before exposure, in the process's own unit and at its own H.
std::shared_ptr<const Law> unexposed_law_of(const Process& process);

/// The step comes as a ratio because it could underflow.
double scale_of(double hurst, double span, double steps);

}  // namespace haarfbm::law
