#include "sampler/sweep.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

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
        by_hurst_(table_ == nullptr ? &plan.memories_by_hurst(execution) : nullptr),
        steps_(plan.timeline().steps()),
        layout_(table_ != nullptr ? table_->layout()
                                  : chain::layout_of(chain::Family::fbm_on_grid,
                                                     chain::fbm_memory_count(steps_.length))),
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
      const Room kept(padded(slab.size()) * slots_);
      table_->for_each_segment([&](Range steps, const double* weights) {
        share_out(slab, steps, weights, kept.data());
      });
    }
  }

 private:
  std::int64_t padded(std::int64_t rows) const { return divide_up(rows, lanes_) * lanes_; }

  void share_out(Range rows, Range steps, const double* weights, double* kept) const {
    if (rows.size() <= lanes_ && !execution_.poll) {
      run_task(rows, steps, weights, kept);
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
               kept != nullptr ? kept + part.start * slots_ : nullptr);
    });
  }

  void run_task(Range rows, Range steps, const double* weights, double* kept) const {
    const std::int64_t state_size = kept != nullptr ? 0 : padded(rows.size()) * slots_;
    const Room room(state_size + padded(rows.size()) * pass_.scratch_per_point() *
                                     std::min(steps.size(), kStretchSteps));
    chain::Stretch stretch{};
    stretch.layout = layout_;
    stretch.paths = static_cast<int>(rows.size());
    stretch.state = kept != nullptr ? kept : room.data();
    stretch.slots = slots_;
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
      if (plan_.varying() != nullptr) stretch.value_scales = &plan_.varying()->scales[first];
      stretch.first_step = first;
      stretch.steps = static_cast<int>(std::min(kStretchSteps, steps.stop - first));
      pass_.advance(stretch, rows, room.data() + state_size);
    }
  }

  /// In the chain's unit of time.
  double length() const { return steps_.length * (table_ != nullptr ? table_->shortest() : 1); }

  double scale_of(double hurst) const { return plan_.timeline().scale_of(hurst, length()); }

  void prepare(double* state, Range rows) const {
    std::fill_n(state, padded(rows.size()) * slots_, 0.0);
    if (table_ != nullptr) {
      const double scale = scale_of(plan_.hurst_of(rows.start));
      for (std::int64_t row = 0; row < rows.size(); row += lanes_) {
        std::fill_n(state + row * slots_ + chain::kScale * lanes_, lanes_, scale);
      }
      return;
    }
    std::vector<chain::Memory> memories;
    for (std::int64_t row = 0; row < padded(rows.size()); ++row) {
      const double hurst = plan_.hurst_of(std::min(rows.start + row, rows.stop - 1));
      by_hurst_->look_up(hurst, memories);
      double* lane = state + in_lane(row, 0, slots_, lanes_);
      lane[chain::kScale * lanes_] = scale_of(hurst);
      lane += (chain::kMemories + layout_.memories) * lanes_;
      *lane = chain::step_variance(hurst, memories, steps_.count);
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
