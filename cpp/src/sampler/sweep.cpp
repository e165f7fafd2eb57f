#include "sampler/sweep.hpp"

#include <algorithm>

#include "runtime/memory/room.hpp"
#include "sampler/batch_chain.hpp"

namespace haarfbm::sampler {
namespace {

using runtime::Range;
using runtime::Room;

/// Where a table is streamed, so many paths keep their state from one segment to the next.
constexpr std::int64_t kRowsInSlab = 4096;

class Sweep {
 public:
  Sweep(const Plan& plan, const Batch& batch, const Pass& pass, const Execution& execution)
      : chain_(plan, batch, execution),
        pass_(pass),
        table_(batch.table),
        steps_(plan.timeline().steps().count),
        execution_(execution) {}

  void run(Range rows) const {
    if (table_ == nullptr || table_->held() != nullptr) {
      share_out(rows, {0, steps_}, table_ != nullptr ? table_->held() : nullptr,
                chain_.unplaced_state(rows.size()));
      return;
    }
    for (auto start = rows.start; start < rows.stop; start += kRowsInSlab) {
      const Range slab{start, std::min(rows.stop, start + kRowsInSlab)};
      chain::State kept = chain_.unplaced_state(slab.size());
      const Room room(kept.size());
      kept.data = room.data();
      chain::TableReader reader(table_);
      for (std::int64_t step = 0; step < steps_;) {
        const chain::Weights weights = reader.from(step);
        share_out(slab, {step, weights.stop}, weights.chunk, kept);
        step = weights.stop;
      }
    }
  }

 private:
  /// Where `state` has no memory, each task finds its own.
  void share_out(Range rows, Range steps, const double* weights, const chain::State& state) const {
    if (rows.size() <= state.lanes && !execution_.poll) {
      run_task(rows, steps, weights, state);
      return;
    }
    const BatchChain::Shares shares = chain_.shares(rows.size(), steps.size(), execution_);
    runtime::parallel_ranges(rows.size(), shares.rows_in_task, shares.team, [&](Range part) {
      run_task({rows.start + part.start, rows.start + part.stop}, steps, weights,
               state.data != nullptr ? state.part(part.start, part.size())
                                     : chain_.unplaced_state(part.size()));
    });
  }

  void run_task(Range rows, Range steps, const double* weights, chain::State state) const {
    const std::int64_t state_size = state.data != nullptr ? 0 : state.size();
    const Room room(state_size + state.rows() * pass_.scratch_per_point() *
                                     std::min(steps.size(), kStretchSteps));
    if (state.data == nullptr) state.data = room.data();
    chain::Stretch stretch = chain_.stretch_for(state);
    if (steps.start == 0) {
      chain_.prepare(state, rows);
      pass_.start(stretch, rows);
    }
    for (auto first = steps.start; first < steps.stop; first += kStretchSteps) {
      if (first > steps.start) runtime::checkpoint();
      if (weights != nullptr) {
        stretch.table = weights + (first - steps.start) / chain::kChunkSteps * stretch.layout.chunk;
      }
      stretch.first_step = first;
      stretch.steps = static_cast<int>(std::min(kStretchSteps, steps.stop - first));
      pass_.advance(stretch, rows, room.data() + state_size);
    }
  }

  BatchChain chain_;
  const Pass& pass_;
  const chain::Table* table_;
  std::int64_t steps_;
  const Execution& execution_;
};

}  // namespace

void sweep(const Plan& plan, const Batch& batch, const Pass& pass, const Execution& execution) {
  Sweep(plan, batch, pass, execution).run(batch.rows);
}

}  // namespace haarfbm::sampler
