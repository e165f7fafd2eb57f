#include "chain/models.hpp"

#include <algorithm>
#include <cmath>

#include "chain/fbm_memories.hpp"

namespace haarfbm::chain {
namespace {

/// A model's unit of time is this part of the shortest step. The memories are made for whole lags,
/// and from a few units on they serve the lags between too.
double units_in_shortest_step(Family family) {
  if (family == Family::fbm_on_grid) return 1;
  return family == Family::fbm ? 4 : 9;
}

double rate_of(const Memory& memory) { return -std::log1p(-std::min(memory.loss, 1 - 0x1p-53)); }

void describe_fbm(Model& model, std::int64_t steps, int count) {
  const bool is_brownian = model.hurst == 0.5;
  const auto memories =
      is_brownian ? std::vector<Memory>() : fbm_memories(model.hurst, model.length, count);
  const bool on_grid = model.family == Family::fbm_on_grid;
  for (const Memory& memory : memories) {
    const int j = model.memories++;
    model.rates[j] = rate_of(memory);
    model.decays[j] = 1 - memory.loss;
    model.weights[j] = on_grid ? memory.mass : memory.mass / (memory.loss * memory.loss);
  }
  if (on_grid) model.step_variance = step_variance(model.hurst, memories, steps);
}

/// The spike is the sum of -weight exp(-rate lag), over the lattice's rates from `rate` upwards.
void describe_spike(Model& model, double rate, double weight) {
  constexpr int kTerms = 200;  // the slowest of these sums falls by exp(-kSpacing / 2) a term
  const double a = model.hurst - 0.5;
  const double rate_ratio = std::exp(kSpacing);
  const double weight_ratio = std::exp(-a * kSpacing);
  model.spike_mass = weight / rate / std::expm1(-(a + 1) * kSpacing);
  double pairs = 0.5;
  double faster = 1;
  double lighter = 1;
  for (int d = 0; d < kTerms; ++d) {
    if (d < kTerms / 3) {
      const double mass = weight * lighter / (rate * faster);
      for (int j = 0; j < model.memories; ++j) {
        model.spike_missed[j] -= mass * model.rates[j] / (model.rates[j] + rate * faster);
      }
    }
    faster *= rate_ratio;
    lighter *= weight_ratio;
    pairs += 2 * lighter / (1 + faster);
  }
  model.spike_square = weight * weight / rate * pairs / -std::expm1(-2 * model.hurst * kSpacing);
  ++model.memories;
}

/// The kernel is a constant, plus the sum of weight (1 - exp(-rate lag)), plus the spike.
void describe_liouville(Model& model, const Steps& steps) {
  constexpr double kForgotten = 22;  // a rate times the shortest step
  const double a = model.hurst - 0.5;
  const double factor = std::sqrt(2 * model.hurst) * a;
  const double beyond = kForgotten / model.shortest;
  // A step's Brownian weight is set at lags from the length to a step beyond it.
  const auto longest = std::max_element(steps.durations.begin(), steps.durations.end());
  const double reach = model.length + model.shortest * (steps.durations.empty() ? 1 : *longest);
  // Closer than fBm's, since an error in the kernel counts twice in a variance.
  const int count = memory_count(reach, 0.415);
  for (const Memory& memory :
       power_as_memories(1 - a, reach, count, beyond * std::exp(-kSpacing), 0)) {
    const int j = model.memories++;
    model.rates[j] = rate_of(memory);
    model.weights[j] = factor * memory.mass * model.rates[j] / (memory.loss * memory.loss);
    model.losses_over_length[j] = -std::expm1(-model.rates[j] * model.length);
  }
  describe_spike(model, beyond, factor * kSpacing * std::pow(beyond, -a) / std::tgamma(1 - a));
}

Model blank_model(Family family, double hurst, double shortest, double length) {
  Model model{};
  model.family = family;
  model.hurst = workable(hurst);
  model.shortest = shortest;
  model.length = length * shortest;
  std::fill_n(model.rates, kMostMemories, 1.0);
  return model;
}

}  // namespace

Model model_of(Family family, double hurst, const Steps& steps) {
  Model model = blank_model(family, hurst, units_in_shortest_step(family), steps.length);
  model.durations = steps.durations.empty() ? nullptr : steps.durations.data();
  if (family == Family::fbm_on_grid || family == Family::fbm) {
    describe_fbm(model, steps.count, fbm_memory_count(model.length));
  } else {
    describe_liouville(model, steps);
  }
  return model;
}

Model varying_model(Family family, const std::vector<double>& hursts, const SharedRates& rates) {
  Model model = blank_model(family, hursts[0], 1, static_cast<double>(hursts.size()));
  model.memories = rates.memories;
  model.hursts = hursts.data();
  model.shared_rates = &rates;
  const double most = *std::max_element(hursts.begin(), hursts.end());
  model.is_wide = std::pow(model.length, 2 * most) > 0x1p20;  // plain doubles lose 2e-14 of that
  return model;
}

Model fine_fbm_model(double hurst, double length) {
  Model model = blank_model(Family::fbm, hurst, 8, length);
  describe_fbm(model, 0, std::min(memory_count(model.length, 0.35), kMostMemories - 1));
  return model;
}

Layout layout_of(Family family, int memories) {
  const int normals = family == Family::liouville_with_brownian ? 2 : 1;
  const int row = Layout::kReads + (1 + normals) * memories;
  return {memories, normals, row, kChunkSteps * row + memories};
}

}  // namespace haarfbm::chain
