#include "fitting/local_kriging.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "math/cholesky.hpp"
#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::fitting {

double LocalKriging::variogram_at(double lag) {
  constexpr std::size_t kMostKept = 10'000;
  if (known_.size() > kMostKept) known_.clear();
  const auto [entry, is_new] = known_.try_emplace(std::abs(lag));
  if (is_new) entry->second = variogram(model_.process, entry->first);
  return entry->second;
}

// The level is unknown, so all is measured from one of the observations.
std::pair<double, double> LocalKriging::at(double time) {
  constexpr std::ptrdiff_t kNeighbours = 32;
  runtime::checkpoint();
  const std::vector<double>& times = record_.times;
  const auto all = static_cast<std::ptrdiff_t>(times.size());
  const std::ptrdiff_t count = std::min(kNeighbours, all);
  const std::ptrdiff_t place = std::lower_bound(times.begin(), times.end(), time) - times.begin();
  const std::ptrdiff_t origin = std::clamp<std::ptrdiff_t>(place - count / 2, 0, all - count);
  const auto error_at = [&](std::ptrdiff_t i) {
    return std::pow(record_.errors[i] / model_.scale, 2);
  };
  const auto covariance_of = [&](double s, double t) {
    const double from_origin = variogram_at(s - times[origin]) + variogram_at(t - times[origin]);
    return (from_origin - variogram_at(s - t)) / 2 + error_at(origin);
  };
  const math::Cholesky root(static_cast<int>(count - 1), [&](int i, int j) {
    return covariance_of(times[origin + 1 + i], times[origin + 1 + j]) +
           (i == j ? error_at(origin + 1 + i) : 0);
  });
  std::vector<double> cross;
  std::vector<double> changes;
  for (std::ptrdiff_t i = origin + 1; i < origin + count; ++i) {
    cross.push_back(covariance_of(time, times[i]));
    changes.push_back(record_.values[i] - record_.values[origin]);
  }
  cross = root.forward(std::move(cross));
  const double variance = covariance_of(time, time) - math::inner(cross, cross);
  return {record_.values[origin] + math::inner(cross, root.forward(std::move(changes))),
          model_.scale * std::sqrt(std::max(0.0, variance))};
}

}  // namespace haarfbm::fitting
