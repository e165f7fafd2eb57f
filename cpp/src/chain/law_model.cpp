#include "chain/law_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "chain/model.hpp"

namespace haarfbm::chain {
namespace {

static_assert(law::kMostTerms < kMostMemories);

/// Takes Schur's recursion past the first value. The plain way would cancel where the level is
/// slow.
void take_first_value(const law::Grid& grid, EvenSteps& steps) {
  steps.level_loss = grid.level_loss;
  steps.first_spread = std::sqrt(grid.value_variance);
  double with_value = 0;
  for (const law::Memory& memory : grid.memories) {
    with_value += law::mass_with_value(memory, grid.level_loss);
  }
  const double regression = with_value / grid.value_variance;
  steps.variance -= regression * with_value;
  for (int j = 0; j < steps.memories; ++j) {
    const double mass = law::mass_with_value(grid.memories[j], grid.level_loss);
    steps.first_gains[j] = mass / steps.first_spread;
    steps.forward[j] -= regression * steps.decays[j] * mass;
    steps.backward[j] = mass * (grid.level_loss - grid.memories[j].loss - regression);
  }
}

void describe_brief_part(const law::Mixture& mixture, UnevenSteps& steps) {
  double largest = 0;
  for (const law::Term& term : mixture.brief) largest = std::max(largest, std::abs(term.mass));
  for (const auto& [rate, mass] : mixture.brief) {
    if (rate * (1 - mixture.exposure) > 40 || std::abs(mass) < 1e-17 * largest) continue;
    steps.brief_rates[steps.brief_terms] = rate;
    steps.brief_masses[steps.brief_terms++] = mass;
  }
  steps.brief_variance = law::brief_variance(mixture);
  steps.exposure = mixture.exposure;
  if (steps.brief_variance != 0 || steps.brief_terms > 0) steps.memories += 2;
}

}  // namespace

EvenSteps even_steps(const law::Grid& grid) {
  EvenSteps steps{};
  steps.variance = grid.variance;
  for (const auto& [loss, mass] : grid.memories) {
    const int j = steps.memories++;
    steps.decays[j] = 1 - loss;
    steps.forward[j] = steps.backward[j] = mass;
  }
  if (grid.level_loss > 0) take_first_value(grid, steps);
  return steps;
}

UnevenLaw::UnevenLaw(std::shared_ptr<const law::Law> law, const law::Lags& lags)
    : law_(std::move(law)) {
  const law::Mixture mixture = law_->mixture(lags);
  std::fill_n(steps_.rates, kMostMemories, 1.0);
  for (const auto& [rate, mass] : mixture.terms) {
    steps_.rates[steps_.terms] = rate;
    steps_.weights[steps_.terms++] = -mass;
  }
  steps_.memories = steps_.terms;
  steps_.closed_form = mixture.closed_form;
  steps_.is_smooth = mixture.is_smooth;
  steps_.white = mixture.white;
  steps_.level_rate = mixture.level_rate;
  steps_.value_variance = mixture.value_variance;
  describe_brief_part(mixture, steps_);
}

Model model_of(std::shared_ptr<const law::Law> law, const Steps& steps, Precision precision) {
  const bool is_single = precision == Precision::floats;
  const law::Detail detail = is_single ? law::Detail::floats : law::Detail::sampling;
  if (steps.durations.empty()) {
    const EvenSteps even = even_steps(law->grid(static_cast<std::int64_t>(steps.length), detail));
    return {layout_of(even.memories, 1, steps.begins_stationary, is_single), 1, 0,
            [even](const Segment& segment) {
              runtime::kernels<Kernels>().tabulate_even(even, segment);
            }};
  }
  const auto uneven =
      std::make_shared<const UnevenLaw>(std::move(law), law::Lags{steps.length, detail});
  const int memories = uneven->steps().memories;
  return {layout_of(memories, 1, steps.begins_stationary, is_single), 1, memories,
          [uneven](const Segment& segment) {
            runtime::kernels<Kernels>().tabulate_uneven(uneven->steps(), segment);
          }};
}

}  // namespace haarfbm::chain
