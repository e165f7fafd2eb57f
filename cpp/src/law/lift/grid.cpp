#include "law/lift/grid.hpp"

#include <algorithm>

namespace haarfbm::law {
namespace {

/// The lag by which even the slowest memory has faded, if that is within the length.
double remembered_length(const std::vector<Memory>& memories, double length) {
  constexpr double kFaded = 12;
  return std::clamp(kFaded / rate_of(memories.back()), 1.0, length);
}

/// With a level that decays, they must serve the first value too.
std::vector<Memory> thinned_beside_level(std::vector<Memory> memories, double level_loss,
                                         double length, Detail detail) {
  length = remembered_length(memories, length);
  const int count = grid_memory_count(length, detail);
  if (level_loss == 0) return thinned(memories, length, count, detail);
  for (Memory& memory : memories) memory.mass = mass_with_value(memory, level_loss);
  memories = thinned(memories, length, count, detail);
  for (Memory& memory : memories) memory.mass /= mass_with_value({memory.loss, 1}, level_loss);
  return memories;
}

/// The variance of the sum of a mixture's unit steps, from terms that do not cancel.
double sum_variance(const Mixture& mixture, const EqualSteps& exact, std::int64_t steps) {
  double sum = static_cast<double>(steps) * long_run_variance(mixture, exact) - 2 * exact.with_next;
  for (const auto& [loss, mass] : exact.later)
    sum -= 2 * mass * (loss + loss_over(loss, steps - 1)) / (loss * loss);
  return sum;
}

}  // namespace

double long_run_variance(const std::vector<Memory>& memories, std::int64_t steps,
                         double sum_variance) {
  constexpr double kLeastShare = 1e-12;  // near H = 0, less is lost in the memories' own error
  double sum = sum_variance;
  for (const auto& [loss, mass] : memories)
    sum += 2 * mass * loss_over(loss, steps) / (loss * loss);
  return std::max(sum, kLeastShare * sum_variance) / static_cast<double>(steps);
}

Grid grid_of(const Mixture& mixture, std::int64_t steps, Detail detail) {
  const auto length = static_cast<double>(steps);
  const EqualSteps exact = equal_steps(mixture, 1);
  Grid grid{exact.variance, thinned_beside_level(exact.later, exact.level_loss, length, detail),
            exact.level_loss, mixture.value_variance};
  // Where steps undo each other, the variance of their whole sum is kept, as for a base law.
  const bool steps_undo = !grid.memories.empty() && grid.memories[0].mass < 0;
  if (steps_undo) {
    grid.variance +=
        2 * (sum_over_pairs(exact.later, steps - 1) - sum_over_pairs(grid.memories, steps - 1)) /
        length;
  }
  // So far they begin at lag 2. One that is forgotten at once puts lag 1 right.
  Memory adjacent{1, exact.with_next};
  for (Memory& memory : grid.memories) {
    // Under fast tempering, one that ends at lag 2 comes through unthinned, with no decay to divide
    // by.
    memory.loss = std::min(memory.loss, 1 - 1e-8);
    memory.mass /= 1 - memory.loss;
    adjacent.mass -= memory.mass;
  }
  if (adjacent.mass != 0) grid.memories.push_back(adjacent);
  if (steps_undo) {
    grid.long_run_variance =
        long_run_variance(grid.memories, steps, sum_variance(mixture, exact, steps));
  }
  if (const double loss = grid.level_loss; loss * length > 1) {
    // The path outlasts the level's memory, so the values must be stationary under these very
    // steps.
    double with_value = 0;
    for (const Memory& memory : grid.memories) with_value += mass_with_value(memory, loss);
    grid.value_variance = (grid.variance + 2 * (1 - loss) * with_value) / (loss * (2 - loss));
  }
  return grid;
}

Grid with_error(Grid grid, double variance) {
  const double kept = 1 - grid.level_loss;
  grid.variance += (1 + kept * kept) * variance;
  grid.memories.push_back({1, -kept * variance});
  grid.value_variance += variance;
  if (grid.long_run_variance > 0)
    grid.long_run_variance += grid.level_loss * grid.level_loss * variance;
  return grid;
}

}  // namespace haarfbm::law
