#include "law/base_law.hpp"

#include <algorithm>
#include <cmath>

namespace haarfbm::law {

double rise_of(const BaseLaw& law, double lag, double more) { return law.rise(lag, more); }

Mixture BaseLaw::expansion(const Reach& reach) const {
  return mixture_of(lattice(reach.rungs), 0, reach.shortest);
}

std::vector<Memory> BaseLaw::memories_for(double units, double length, int count,
                                          Detail detail) const {
  constexpr double kForgotten = 30;  // a faster rate leaves nothing after one unit
  const Lattice all = lattice({kSlowest / length, kForgotten * units});
  std::vector<Memory> memories;
  memories.reserve(all.terms.size() + 1);
  for (const auto& [rate, mass] : all.terms) {
    const double loss = -std::expm1(-rate / units);
    memories.push_back({loss, -mass * loss * loss});
  }
  memories.push_back({1, -all.nugget});
  return thinned(memories, units * length, count, detail);
}

// The memories are made for whole lags, and from a few units on they serve the lags between too.
Mixture BaseLaw::mixture(const Lags& lags) const {
  constexpr double kUnits[] = {2, 4, 8};  // by Detail
  constexpr double kSpacings[] = {0.75, 0.455, 0.35};
  const double units = kUnits[static_cast<int>(lags.detail)];
  const int count = memory_count(units * lags.length, kSpacings[static_cast<int>(lags.detail)]);
  Mixture mixture;
  for (const Memory& memory :
       memories_for(units, lags.length, std::min(count, kMostTerms), lags.detail)) {
    mixture.terms.push_back({rate_of(memory) * units, -memory.mass / (memory.loss * memory.loss)});
  }
  mixture.closed_form = this;
  return mixture;
}

Grid BaseLaw::grid(std::int64_t steps, Detail detail) const {
  const auto length = static_cast<double>(steps);
  Grid grid;
  grid.memories = memories_for(1, length, grid_memory_count(length, detail), detail);
  grid.variance = step_variance(grid.memories, steps);
  if (!grid.memories.empty() && grid.memories[0].mass < 0)
    grid.long_run_variance = long_run_variance(grid.memories, steps, variogram(length));
  return grid;
}

// Where steps undo each other, a long sum of them nearly cancels, which magnifies any error. So
// the variance of the whole sum is made exact, not that of a step.
double BaseLaw::step_variance(const std::vector<Memory>& memories, std::int64_t steps) const {
  if (memories.empty() || memories[0].mass >= 0) return variogram(1);
  const auto n = static_cast<double>(steps);
  return (variogram(n) - 2 * sum_over_pairs(memories, steps)) / n;
}

}  // namespace haarfbm::law
