#include "data/filled_grid.hpp"

#include <cmath>

namespace haarfbm::data {

std::optional<FilledGrid> FilledGrid::of(const Series& series, const Regression& regression) {
  constexpr double kMostMissing = 24;
  constexpr double kMostEntries = 1 << 24;
  const double missing =
      series.length() - static_cast<double>(series.measured_steps - (series.has_mean ? 1 : 0));
  if (series.is_uniform() || !series.has_equal_errors || missing > kMostMissing + 0.5 ||
      missing * series.length() > kMostEntries) {
    return {};
  }
  std::vector<std::int64_t> ends{0};  // of the series' steps, on the grid
  for (std::int64_t step = 1; step <= series.steps; ++step) {
    const double duration = series.duration(step);
    if (std::abs(duration - std::round(duration)) > 1e-9) return {};
    ends.push_back(ends.back() + std::llround(duration));
  }
  const auto on_grid = [&](const std::vector<double>& column) {
    std::vector<double> filled(ends.back() + 1);
    for (std::size_t step = 0; step < ends.size(); ++step) filled[ends[step]] = column[step];
    return filled;
  };
  FilledGrid grid{ends.back(), {}, {}, on_grid(series.changes)};
  for (int term = 0; term < regression.count(); ++term)
    grid.terms.push_back(on_grid(regression.column(term)));
  for (std::int64_t step = 1; step <= series.steps; ++step) {
    for (auto at = ends[step - 1] + 1; at < ends[step] + (series.is_gap(step) ? 1 : 0); ++at) {
      std::vector<double>& unknown = grid.unknowns.emplace_back(grid.steps + 1);
      unknown[at] = 1;
      if (!series.is_noise) unknown[at + 1] = -1;
    }
  }
  return grid;
}

}  // namespace haarfbm::data
