// Which times belong to [0, horizon].
#pragma once

#include <algorithm>

#include <haarfbm/common.hpp>

namespace haarfbm::runtime {

/// The time in [0, horizon] that a valid `t` stands for: a rounding error outside is the end.
inline double snap_time(double t, double horizon) { return t > 0 ? std::min(t, horizon) : 0.0; }
/// The same, refusing any other `t`.
double check_time(double t, double horizon);
void check_times(Numbers times, double horizon, const Execution& execution);

}  // namespace haarfbm::runtime
