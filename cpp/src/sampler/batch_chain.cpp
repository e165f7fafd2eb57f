#include "sampler/batch_chain.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

#include "law/choice.hpp"
#include "law/fbm.hpp"

namespace haarfbm::sampler {

BatchChain::BatchChain(const Plan& plan, const Batch& batch, const Execution& execution)
    : plan_(&plan),
      scale_(batch.scale),
      by_hurst_(batch.table == nullptr ? &plan.memories_by_hurst(execution) : nullptr),
      layout_(batch.table != nullptr ? batch.table->layout()
                                     : chain::layout_of(by_hurst_->count(), 1, false)),
      slots_(chain::kMemories + layout_.memories +
             (batch.table == nullptr ? 1 + chain::kOwnSlots * layout_.memories : 0)),
      lanes_(runtime::kernels<chain::Kernels>().lanes * (layout_.is_single ? 2 : 1)),
      length_(plan.timeline().steps().length *
              (batch.table != nullptr ? batch.table->shortest() : 1)) {}

chain::Stretch BatchChain::stretch_for(const chain::State& state) const {
  chain::Stretch stretch{};
  stretch.layout = layout_;
  stretch.state = state;
  stretch.brownian_scale = std::sqrt(plan_->timeline().last_time()) / std::sqrt(length_);
  return stretch;
}

void BatchChain::prepare(const chain::State& state, runtime::Range rows) const {
  std::fill_n(state.data, state.size(), 0.0);
  if (by_hurst_ != nullptr) {
    prepare_own_gains(state, rows);
    return;
  }
  const chain::State first = state.part(0, lanes_);
  for (int lane = 0; lane < lanes_; ++lane) first.set(lane, chain::kScale, scale_);
  for (std::int64_t row = lanes_; row < state.paths; row += lanes_)
    std::memcpy(state.bytes_at(row, chain::kScale), state.data, lanes_ * state.width);
}

void BatchChain::prepare_own_gains(const chain::State& state, runtime::Range rows) const {
  std::vector<law::Memory> memories;
  for (std::int64_t row = 0; row < state.rows(); ++row) {
    const double hurst = plan_->hurst_of(std::min(rows.start + row, rows.stop - 1));
    by_hurst_->look_up(hurst, memories);
    state.at(row, chain::kScale) = law::scale_of(hurst, plan_->timeline().last_time(), length_);
    double* lane = &state.at(row, chain::kMemories + layout_.memories);
    *lane = law::Fbm(hurst).step_variance(memories, plan_->timeline().steps().count);
    lane += lanes_;
    for (const auto& [loss, mass] : memories) {
      lane[chain::kDecay * lanes_] = 1 - loss;
      lane[chain::kForward * lanes_] = lane[chain::kBackward * lanes_] = mass;
      lane += chain::kOwnSlots * lanes_;
    }
  }
}

BatchChain::Shares BatchChain::shares(std::int64_t paths, std::int64_t steps,
                                      const Execution& execution) const {
  constexpr double kNanosecondsPerPoint = 3;
  constexpr std::int64_t kPointsInTask = 1 << 15;
  constexpr std::int64_t kRowsToShareTable = 32;
  const std::int64_t most_rows = steps < chain::kChunkSteps ? 1024 : 128;
  const double points = static_cast<double>(paths) * static_cast<double>(steps);
  Shares shares{runtime::fitted(execution, kNanosecondsPerPoint * points), 0};
  const int threads = runtime::thread_count(shares.team);
  const std::int64_t wanted =
      std::min(std::clamp(kPointsInTask / steps, kRowsToShareTable, most_rows),
               runtime::divide_up(paths, threads == 1 ? 1 : 4 * threads));
  const std::int64_t tile = 2 * lanes_;
  shares.rows_in_task = runtime::divide_up(wanted, tile) * tile;
  return shares;
}

}  // namespace haarfbm::sampler
