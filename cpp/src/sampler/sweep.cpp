#include "sampler/sweep.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "law/choice.hpp"
#include "runtime/memory/room.hpp"

namespace haarfbm::sampler {
namespace {

using runtime::divide_up;
using runtime::Range;
using runtime::Room;

constexpr double kNanosecondsPerPoint = 3;
/// A task's paths all go through a stretch while its table is in the cache.
constexpr std::int64_t kStretchSteps = 16 * chain::kChunkSteps;
constexpr std::int64_t kPointsInTask = 1 << 15;
constexpr std::int64_t kMostRowsInTask = 128;
constexpr std::int64_t kRowsToShareTable = 32;
/// Where a table is streamed, so many paths keep their state from one segment to the next.
constexpr std::int64_t kRowsInSlab = 4096;

class Sweep {
 public:
  Sweep(const Plan& plan, const Batch& batch, const Pass& pass, const Execution& execution)
      : plan_(plan),
        pass_(pass),
        table_(batch.table),
        scale_(batch.scale),
        by_hurst_(table_ == nullptr ? &plan.memories_by_hurst(execution) : nullptr),
        steps_(plan.timeline().steps()),
        layout_(table_ != nullptr ? table_->layout()
                                  : chain::layout_of(by_hurst_->count(), 1, false)),
        slots_(chain::kMemories + layout_.memories +
               (table_ == nullptr ? 1 + chain::kOwnSlots * layout_.memories : 0)),
        lanes_(runtime::kernels<chain::Kernels>().lanes),
        execution_(execution) {}

  void run(Range rows) const {
    if (table_ == nullptr || table_->held() != nullptr) {
      share_out(rows, {0, steps_.count}, table_ != nullptr ? table_->held() : nullptr, nullptr);
      return;
    }
    for (auto start = rows.start; start < rows.stop; start += kRowsInSlab) {
      const Range slab{start, std::min(rows.stop, start + kRowsInSlab)};
      chain::State kept = unplaced_state(slab);
      const Room room(kept.size());
      kept.data = room.data();
      table_->for_each_segment(
          [&](Range steps, const double* weights) { share_out(slab, steps, weights, &kept); });
    }
  }

 private:
  chain::State unplaced_state(Range rows) const { return {nullptr, rows.size(), slots_, lanes_}; }

  void share_out(Range rows, Range steps, const double* weights, const chain::State* kept) const {
    if (rows.size() <= lanes_ && !execution_.poll) {
      run_task(rows, steps, weights, kept != nullptr ? *kept : unplaced_state(rows));
      return;
    }
    const double points = static_cast<double>(rows.size()) * static_cast<double>(steps.size());
    const Execution team = runtime::fitted(execution_, kNanosecondsPerPoint * points);
    const int threads = runtime::thread_count(team);
    const std::int64_t wanted =
        std::min(std::clamp(kPointsInTask / steps.size(), kRowsToShareTable, kMostRowsInTask),
                 divide_up(rows.size(), threads == 1 ? 1 : 4 * threads));
    const std::int64_t tile = 2 * lanes_;
    runtime::parallel_ranges(rows.size(), divide_up(wanted, tile) * tile, team, [&](Range part) {
      run_task({rows.start + part.start, rows.start + part.stop}, steps, weights,
               kept != nullptr ? kept->part(part.start, part.size()) : unplaced_state(part));
    });
  }

  void run_task(Range rows, Range steps, const double* weights, chain::State state) const {
    const std::int64_t state_size = state.data != nullptr ? 0 : state.size();
    const Room room(state_size + state.rows() * pass_.scratch_per_point() *
                                     std::min(steps.size(), kStretchSteps));
    if (state.data == nullptr) state.data = room.data();
    chain::Stretch stretch{};
    stretch.layout = layout_;
    stretch.state = state;
    stretch.brownian_scale = std::sqrt(plan_.timeline().last_time()) / std::sqrt(length());
    if (steps.start == 0) {
      prepare(stretch.state, rows);
      pass_.start(stretch, rows);
    }
    for (auto first = steps.start; first < steps.stop; first += kStretchSteps) {
      if (first > steps.start) runtime::checkpoint();
      if (weights != nullptr) {
        stretch.table = weights + (first - steps.start) / chain::kChunkSteps * layout_.chunk;
      }
      stretch.first_step = first;
      stretch.steps = static_cast<int>(std::min(kStretchSteps, steps.stop - first));
      pass_.advance(stretch, rows, room.data() + state_size);
    }
  }

  /// In the chain's unit of time.
  double length() const { return steps_.length * (table_ != nullptr ? table_->shortest() : 1); }

  void prepare(const chain::State& state, Range rows) const {
    std::fill_n(state.data, state.size(), 0.0);
    if (table_ != nullptr) {
      for (std::int64_t row = 0; row < state.paths; row += lanes_) {
        std::fill_n(&state.at(row, chain::kScale), lanes_, scale_);
      }
      return;
    }
    std::vector<law::Memory> memories;
    for (std::int64_t row = 0; row < state.rows(); ++row) {
      const double hurst = plan_.hurst_of(std::min(rows.start + row, rows.stop - 1));
      by_hurst_->look_up(hurst, memories);
      state.at(row, chain::kScale) = law::scale_of(hurst, plan_.timeline().last_time(), length());
      double* lane = &state.at(row, chain::kMemories + layout_.memories);
      *lane = law::base_law_of(hurst)->step_variance(memories, steps_.count);
      lane += lanes_;
      for (const auto& [loss, mass] : memories) {
        lane[chain::kDecay * lanes_] = 1 - loss;
        lane[chain::kForward * lanes_] = lane[chain::kBackward * lanes_] = mass;
        lane += chain::kOwnSlots * lanes_;
      }
    }
  }

  const Plan& plan_;
  const Pass& pass_;
  const chain::Table* table_;
  double scale_;
  const chain::MemoriesByHurst* by_hurst_;
  const chain::Steps& steps_;
  chain::Layout layout_;
  int slots_;
  int lanes_;
  const Execution& execution_;
};

}  // namespace

void sweep(const Plan& plan, const Batch& batch, const Pass& pass, const Execution& execution) {
  Sweep(plan, batch, pass, execution).run(batch.rows);
}

}  // namespace haarfbm::sampler
