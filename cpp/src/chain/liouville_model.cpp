#include <algorithm>
#include <cmath>

#include "chain/model.hpp"

namespace haarfbm::chain {
namespace {

using law::kSpacing;

/// The spike is the sum of -weight exp(-rate lag), over the lattice's rates from `rate` upwards.
void describe_spike(LiouvilleSteps& model, double rate, double weight) {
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
LiouvilleSteps liouville_steps(double hurst, const Steps& steps, bool is_single) {
  constexpr double kForgotten = 22;  // a rate times the shortest step
  LiouvilleSteps model{};
  model.hurst = hurst;
  // The memories are made for whole lags, and from a few units on they serve those between.
  model.shortest = is_single ? 6 : 9;
  model.length = steps.length * model.shortest;
  std::fill_n(model.rates, kMostMemories, 1.0);
  const double a = hurst - 0.5;
  const double factor = std::sqrt(2 * hurst) * a;
  const double beyond = kForgotten / model.shortest;
  // A step's Brownian weight is set at lags from the length to a step beyond it.
  const auto longest = std::max_element(steps.durations.begin(), steps.durations.end());
  const double reach = model.length + model.shortest * (steps.durations.empty() ? 1 : *longest);
  const law::Lattice slope = law::power_lattice(
      1 / std::tgamma(1 - a), 1 + a, {law::kSlowest / reach, beyond * std::exp(-kSpacing)});
  std::vector<law::Memory> all;
  all.reserve(slope.terms.size());
  for (const auto& [rate, mass] : slope.terms) {
    const double loss = -std::expm1(-rate);
    all.push_back({loss, mass * loss * loss});
  }
  // Closer than fBm's, since an error in the kernel counts twice in a variance.
  const int count = law::memory_count(reach, is_single ? 0.72 : 0.415);
  const law::Detail detail = is_single ? law::Detail::floats : law::Detail::sampling;
  for (const law::Memory& memory : law::thinned(all, reach, count, detail)) {
    const int j = model.memories++;
    model.rates[j] = law::rate_of(memory);
    model.weights[j] = factor * memory.mass * model.rates[j] / (memory.loss * memory.loss);
    model.losses_over_length[j] = -std::expm1(-model.rates[j] * model.length);
  }
  describe_spike(model, beyond, factor * kSpacing * std::pow(beyond, -a) / std::tgamma(1 - a));
  return model;
}

}  // namespace

Model liouville_model(double hurst, const Steps& steps, int normals, Precision precision) {
  const bool is_single = precision == Precision::floats;
  const LiouvilleSteps liouville = liouville_steps(law::workable(hurst), steps, is_single);
  return {layout_of(liouville.memories, normals, false, is_single), liouville.shortest,
          liouville.memories, [liouville](const Segment& segment) {
            runtime::kernels<Kernels>().tabulate_liouville(liouville, segment);
          }};
}

Model varying_model(const std::vector<double>& hursts, const std::vector<double>& scales,
                    const SharedRates& rates, int normals) {
  const double most = *std::max_element(hursts.begin(), hursts.end());
  // Plain doubles lose 2e-14 of that.
  const bool is_wide = std::pow(static_cast<double>(hursts.size()), 2 * most) > 0x1p20;
  const VaryingSteps varying{&rates, hursts.data(), scales.data(), is_wide};
  return {layout_of(rates.memories, normals, true), 1, (is_wide ? 2 : 1) * rates.memories,
          [varying](const Segment& segment) {
            runtime::kernels<Kernels>().tabulate_varying(varying, segment);
          }};
}

}  // namespace haarfbm::chain
