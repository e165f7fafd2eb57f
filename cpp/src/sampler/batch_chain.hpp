// The chain as one batch meets it: the shape of its paths' state, and how that starts.
#pragma once

#include <cstdint>

#include <haarfbm/common.hpp>

#include "chain/kernel_table.hpp"
#include "runtime/threads/parallel.hpp"
#include "sampler/plan.hpp"

namespace haarfbm::sampler {

/// A task's paths all go through a stretch while its table is in the cache.
inline constexpr std::int64_t kStretchSteps = 16 * chain::kChunkSteps;

/// The plan and the batch's table must outlive it.
class BatchChain {
 public:
  BatchChain(const Plan& plan, const Batch& batch, const Execution& execution);

  const chain::Layout& layout() const { return layout_; }
  /// With no memory yet.
  chain::State unplaced_state(std::int64_t paths) const {
    return {nullptr, paths, slots_, lanes_, layout_.is_single ? 4 : 8};
  }
  /// With no steps yet.
  chain::Stretch stretch_for(const chain::State& state) const;
  /// Puts these rows of the call before their first step. They are not seeded.
  void prepare(const chain::State& state, runtime::Range rows) const;

  /// How so many paths go through so many steps. The rows of a task are whole tiles.
  struct Shares {
    Execution team;
    std::int64_t rows_in_task;
  };
  Shares shares(std::int64_t paths, std::int64_t steps, const Execution& execution) const;

 private:
  void prepare_own_gains(const chain::State& state, runtime::Range rows) const;

  const Plan* plan_;
  double scale_;
  const chain::MemoriesByHurst* by_hurst_;  // where there is no table
  chain::Layout layout_;
  int slots_;
  int lanes_;
  double length_;  // in the chain's unit of time
};

}  // namespace haarfbm::sampler
