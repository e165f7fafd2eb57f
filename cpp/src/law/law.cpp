#include "law/law.hpp"

namespace haarfbm::law {
namespace {

Mixture expansion_for_chain(const Law& law, double length, double spacing) {
  Mixture mixture = with_brief_tails_folded(law.expansion(reach_of(1, length, spacing)));
  if (mixture.level_rate > 0) mixture.value_variance = stationary_variance(mixture);
  return mixture;
}

}  // namespace

// A rung lies just among the brief rates, so that the fastest memory is as slow as it can be.
// Exposure makes that memory's mass grow exponentially with its rate, and then cancel.
Reach reach_of(double shortest, double longest, double spacing) {
  constexpr double kForgotten = 40;  // a faster rate leaves nothing after the shortest lag
  const Rungs rungs{kSlowest / longest, 1.001 * kBrief / shortest, spacing};
  return {shortest, rungs.up_to(kForgotten / shortest)};
}

Mixture Law::mixture(const Lags& lags) const {
  // The widest that serves, since all but the slow rungs stay as memories.
  const double spacing = lags.detail == Detail::floats ? 0.8 : 0.47;
  return with_few_slow_terms(expansion_for_chain(*this, lags.length, spacing), lags.length);
}

Grid Law::grid(std::int64_t steps, Detail detail) const {
  return grid_of(expansion_for_chain(*this, static_cast<double>(steps), kSpacing), steps, detail);
}

}  // namespace haarfbm::law
