#include "bergomi/time_grid.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

#include "bergomi/arguments.hpp"

namespace haarfbm::bergomi {

TimeGrid::TimeGrid(Numbers times, std::int64_t steps) : order(times.count) {
  constexpr double kRounding = 1e-12;
  kPathSteps.check(steps);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](auto i, auto j) { return times.data[i] < times.data[j]; });
  std::int64_t all_steps = 0;
  for (const std::int64_t index : order) {
    const double start = spans.empty() ? 0 : spans.back().time;
    if (const double time = times.data[index]; time > start * (1 + kRounding)) {
      const double parts = (time - start) / time * static_cast<double>(steps) * (1 - kRounding);
      spans.push_back({time, static_cast<int>(std::ceil(parts))});
      places.push_back({places.back().stop, places.back().stop});
      all_steps += spans.back().steps;
    }
    if (all_steps > kPathSteps.high) {
      runtime::refuse("steps", "such that the grid for these times has at most 2**20",
                      std::to_string(steps));
    }
    ++places.back().stop;
  }
}

}  // namespace haarfbm::bergomi
