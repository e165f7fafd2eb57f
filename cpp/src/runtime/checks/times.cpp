#include "runtime/checks/times.hpp"

#include <cmath>

#include "runtime/checks/arguments.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::runtime {

double check_time(double t, double horizon, const char* name) {
  constexpr double kTimeSlack = 1e-12;
  const double slack = kTimeSlack * horizon;
  if (std::isnan(t) || t < -slack || t - horizon > slack) {
    refuse(name, "a finite time in [0, horizon] = [0, " + show(horizon) + "]", show(t));
  }
  return snap_time(t, horizon);
}

void check_times(Numbers times, double horizon, const Execution& execution) {
  if (times.count > 0) check_pointer("t", times.data);
  // One thread, so that the refusal names the first bad time.
  parallel_ranges(static_cast<std::int64_t>(times.count), 1 << 20, {1, execution.poll},
                  [&](Range range) {
                    for (auto i = range.start; i < range.stop; ++i) {
                      check_time(times.data[i], horizon);
                    }
                  });
}

std::int64_t times_for_each(Numbers times, std::int64_t paths) {
  const auto count = static_cast<std::int64_t>(times.count);
  const std::int64_t each = paths > 0 ? count / paths : 0;
  if (each * paths != count) {
    refuse("t", "equally many times for each of " + std::to_string(paths) + " paths",
           std::to_string(count) + " in all");
  }
  return each;
}

}  // namespace haarfbm::runtime
