#include "chain/law_model.hpp"

#include <algorithm>
#include <utility>

#include "chain/model.hpp"

namespace haarfbm::chain {

static_assert(law::kMostTerms < kMostMemories);

EvenSteps even_steps(const law::Grid& grid) {
  EvenSteps steps{};
  steps.variance = grid.variance;
  for (const auto& [loss, mass] : grid.memories) {
    steps.decays[steps.memories] = 1 - loss;
    steps.masses[steps.memories++] = mass;
  }
  return steps;
}

UnevenLaw::UnevenLaw(std::shared_ptr<const law::Law> law, const law::Lags& lags)
    : law_(std::move(law)) {
  const law::Mixture mixture = law_->mixture(lags);
  std::fill_n(steps_.rates, kMostMemories, 1.0);
  for (const auto& [rate, mass] : mixture.terms) {
    steps_.rates[steps_.memories] = rate;
    steps_.weights[steps_.memories++] = -mass;
  }
  steps_.closed_form = mixture.closed_form;
}

Model model_of(std::shared_ptr<const law::Law> law, const Steps& steps) {
  if (steps.durations.empty()) {
    const EvenSteps even = even_steps(law->grid(steps.count));
    return {layout_of(even.memories, 1, false), 1, 0, [even](const Segment& segment) {
              runtime::kernels<Kernels>().tabulate_even(even, segment);
            }};
  }
  const auto uneven = std::make_shared<const UnevenLaw>(std::move(law), law::Lags{steps.length});
  const int memories = uneven->steps().memories;
  return {layout_of(memories, 1, false), 1, memories, [uneven](const Segment& segment) {
            runtime::kernels<Kernels>().tabulate_uneven(uneven->steps(), segment);
          }};
}

}  // namespace haarfbm::chain
