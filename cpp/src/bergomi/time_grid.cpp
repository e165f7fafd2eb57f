#include "bergomi/time_grid.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

#include "runtime/checks/arguments.hpp"
#include "sampler/timeline.hpp"

namespace haarfbm::bergomi {
namespace {

constexpr double kRounding = 1e-12;

void extend(TimeGrid& grid, double time, std::int64_t steps) {
  const double start = grid.points.back();
  const double length = time - start;
  const double parts = std::ceil(length / time * static_cast<double>(steps) * (1 - kRounding));
  const auto count = static_cast<std::int64_t>(parts);
  if (grid.steps() + count > sampler::kMostChainSteps) {
    runtime::refuse("steps", "such that the grid for these times has at most 2**20",
                    std::to_string(steps));
  }
  const double step = length / parts;
  if (grid.steps() > 0 && std::abs(step / grid.points[1] - 1) > 1e3 * kRounding)
    grid.is_even = false;
  for (std::int64_t k = 1; k <= count; ++k) {
    grid.points.push_back(k < count ? start + step * static_cast<double>(k) : time);
    const double coarse = k < count ? 2 * step : step;
    grid.coarse_durations.push_back(k % 2 == 1 ? coarse : 0);
  }
}

}  // namespace

TimeGrid::TimeGrid(Numbers times, std::int64_t steps) : order(times.count) {
  runtime::Limit{"steps", 1, sampler::kMostChainSteps}.check(steps);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](auto i, auto j) { return times.data[i] < times.data[j]; });
  std::int64_t place = 0;
  for (const std::int64_t index : order) {
    const bool is_later = times.data[index] > points.back() * (1 + kRounding);
    if (is_later) extend(*this, times.data[index], steps);
    if (is_later || stops.empty()) stops.push_back({this->steps(), {place, place}});
    stops.back().places.stop = ++place;
  }
}

}  // namespace haarfbm::bergomi
