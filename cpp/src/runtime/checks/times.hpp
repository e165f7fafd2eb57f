// Which times belong to [0, horizon].
#pragma once

#include <algorithm>

#include <haarfbm/common.hpp>

#include "runtime/internal.hpp"

namespace haarfbm::runtime {

/// The time in [0, horizon] that a valid `t` stands for: a rounding error outside is the end.
inline double snap_time(double t, double horizon) { return t > 0 ? std::min(t, horizon) : 0.0; }
/// The same, refusing any other `t`.
HAARFBM_INTERNAL double check_time(double t, double horizon, const char* name = "t");
void check_times(Numbers times, double horizon, const Execution& execution);
/// How many times each path has, where each has its own.
std::int64_t times_for_each(Numbers times, std::int64_t paths);

}  // namespace haarfbm::runtime
