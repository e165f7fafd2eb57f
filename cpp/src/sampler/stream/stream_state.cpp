#include "sampler/stream/stream_state.hpp"

#include <algorithm>
#include <cstring>
#include <string>

#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"
#include "runtime/output/output.hpp"

namespace haarfbm::sampler {
namespace {

using runtime::Quantity;
using runtime::Range;

constexpr double kBytesOfOwnTable = 40e3;
constexpr const char* kWhatStreamsNeed = "the stream";

void copy_row(const chain::State& from, std::int64_t row, const chain::State& to,
              std::int64_t place) {
  const char* source = from.bytes_at(row, 0);
  char* target = to.bytes_at(place, 0);
  const std::ptrdiff_t stride = from.lanes * from.width;
  for (int slot = 0; slot < from.slots; ++slot, source += stride, target += stride) {
    from.width == 8 ? std::memcpy(target, source, 8) : std::memcpy(target, source, 4);
  }
}

void pad_state(const chain::State& state) {
  for (auto row = state.paths; row < state.rows(); ++row)
    copy_row(state, state.paths - 1, state, row);
}

std::int64_t last_position_of(const Timeline& timeline) {
  if (!timeline.fits_chain()) {
    runtime::refuse("steps", "at most 2**20 for a stream", std::to_string(timeline.finite_steps()));
  }
  if (timeline.columns(Quantity::values) == 0)
    runtime::refuse("times", "at least one for a stream", "none");
  return timeline.columns(Quantity::increments);
}

}  // namespace

chain::State StreamState::Part::state() const {
  chain::State state = chain.unplaced_state(rows.size());
  state.data = room.data();
  return state;
}

chain::Stretch StreamState::Part::stretch_of(Range some) const {
  return chain.stretch_for(state().part(some.start - rows.start, some.size()));
}

void StreamState::Part::pad() const { pad_state(state()); }

StreamState::StreamState(std::shared_ptr<const Plan> plan, Processes processes, Lineage lineage,
                         std::int64_t position, const Execution& execution)
    : plan_(std::move(plan)),
      kernels_(&runtime::kernels<chain::Kernels>()),
      processes_(processes),
      lineage_(lineage),
      position_(position),
      last_position_(last_position_of(plan_->timeline())) {
  runtime::check_threads(execution);
  runtime::check_batch(lineage.first, lineage.roots);
  plan_->check_paths(lineage.roots);
  runtime::Limit{"position", 0, last_position_}.check(position);
  if (lineage.paths() == 0 || plan_->timeline().steps().count == 0) return;
  if (plan_->has_gains_in_lanes()) {
    add_part({{0, lineage.roots}, nullptr, 1}, nullptr, execution);
  } else if (!plan_->has_hurst_per_path()) {
    add_part(plan_->whole_batch(processes, plan_->precision(), lineage.roots, execution), nullptr,
             execution);
  } else {
    std::vector<Range> runs{plan_->run_of_one_hurst(0, lineage.roots)};
    while (runs.back().stop < lineage.roots)
      runs.push_back(plan_->run_of_one_hurst(runs.back().stop, lineage.roots));
    runtime::check_memory(kWhatStreamsNeed, kBytesOfOwnTable * static_cast<double>(runs.size()));
    runtime::parallel_for(static_cast<std::int64_t>(runs.size()), {1, execution.poll}, [&](auto i) {
      const auto table =
          std::make_shared<const chain::Table>(plan_->table_of_row(processes, runs[i].start));
      add_part(plan_->batch_of(runs[i], *table), table, execution);
    });
  }
  runtime::check_memory(kWhatStreamsNeed, bytes());
  for (Part& part : parts_) part.room = runtime::Room(part.state().size());
}

void StreamState::add_part(const Batch& batch, std::shared_ptr<const chain::Table> own_table,
                           const Execution& execution) {
  const std::int64_t segment_steps = own_table ? chain::kChunkSteps : chain::kSegmentSteps;
  parts_.push_back({{batch.rows.start * lineage_.copies, batch.rows.stop * lineage_.copies},
                    std::move(own_table),
                    BatchChain(*plan_, batch, execution),
                    chain::TableReader(batch.table, segment_steps),
                    {}});
}

StreamState StreamState::started(std::shared_ptr<const Plan> plan, Processes processes,
                                 const Draw& draw, const Execution& execution) {
  StreamState stream(std::move(plan), processes, {draw.first, draw.paths, 1}, 0, execution);
  stream.for_each_task(execution, [&](const Part& part, Range rows) {
    const chain::Stretch stretch = part.stretch_of(rows);
    part.chain.prepare(stretch.state, rows);
    stream.kernels_->seed(stretch, draw.key, draw.first + rows.start, 0);
  });
  const std::int64_t to_first_time = stream.plan().timeline().point_at(0);
  if (to_first_time > 0)
    stream.take_chain_steps(0, {to_first_time, Quantity::values, {}}, execution);
  return stream;
}

double StreamState::bytes(std::int64_t copies) const {
  double sum = 0;
  for (const Part& part : parts_) {
    const chain::State state = part.state();
    sum +=
        static_cast<double>(state.paths) * static_cast<double>(copies) * state.slots * state.width;
    if (part.own_table) sum += kBytesOfOwnTable;
  }
  return sum;
}

StreamState StreamState::copy() const {
  runtime::check_memory(kWhatStreamsNeed, 2 * bytes());
  return *this;
}

StreamState::StreamState(const StreamState& root, std::int64_t count)
    : plan_(root.plan_),
      kernels_(root.kernels_),
      processes_(root.processes_),
      lineage_{root.lineage_.first, root.lineage_.roots, root.lineage_.copies * count},
      position_(root.position_),
      last_position_(root.last_position_) {
  if (count == 0) return;
  for (const Part& part : root.parts_) {
    const Range rows{part.rows.start * count, part.rows.stop * count};
    parts_.push_back({rows, part.own_table, part.chain, part.reader,
                      runtime::Room(part.chain.unplaced_state(rows.size()).size())});
  }
}

StreamState StreamState::branched(std::int64_t count, std::uint64_t key,
                                  const Execution& execution) const {
  runtime::Limit{"count", 0, runtime::kMaxIndex}.check(count);
  runtime::check_memory("the branch", bytes() + bytes(count));
  // A path's number among the key's must still fit its counter.
  const std::int64_t numbers = std::max<std::int64_t>(1, lineage_.first + lineage_.roots) *
                               std::max<std::int64_t>(1, lineage_.copies);
  runtime::Limit{"count", 0, runtime::kMaxIndex / numbers}.check(count);
  StreamState branch(*this, count);
  const std::int64_t step = plan_->timeline().point_at(position_);
  branch.for_each_task(execution, [&](const Part& part, Range rows) {
    const Part& root = parts_[&part - branch.parts_.data()];
    const chain::State from = root.state();
    chain::Stretch stretch = part.stretch_of(rows);
    for (auto row = rows.start; row < rows.stop; ++row) {
      copy_row(from, row / count - root.rows.start, stretch.state, row - rows.start);
    }
    pad_state(stretch.state);
    stretch.first_step = step;
    // With the step in it, even the stream's own key gives new numbers.
    kernels_->seed(stretch, key, lineage_.first * branch.lineage_.copies + rows.start, step + 1);
  });
  return branch;
}

void StreamState::for_each_task(const Execution& execution,
                                const std::function<void(const Part&, Range)>& use) {
  constexpr std::int64_t kRows = 1024;
  for_each_part(execution, [&](const Part& part, const Execution& team) {
    runtime::parallel_ranges(part.rows.size(), kRows, team, [&](Range rows) {
      use(part, {part.rows.start + rows.start, part.rows.start + rows.stop});
    });
  });
}

void StreamState::for_each_part(const Execution& execution,
                                const std::function<void(Part&, const Execution&)>& use) {
  if (parts_.size() == 1) {
    use(parts_[0], execution);
    return;
  }
  runtime::parallel_for(static_cast<std::int64_t>(parts_.size()), execution,
                        [&](std::int64_t i) { use(parts_[i], {1}); });
}

void StreamState::put_values(const runtime::Sinks& out) const {
  for (const auto& [sink, slot] :
       {std::pair{out.path, chain::kValue}, std::pair{out.brownian, chain::kBrownianValue}}) {
    if (!is_wanted(sink)) continue;
    for (std::int64_t row = 0; parts_.empty() && row < lineage_.paths(); ++row)
      put(sink, row, 0, 0);
    for (const Part& part : parts_) {
      const chain::State state = part.state();
      for (std::int64_t row = 0; row < state.paths; ++row) {
        put(sink, part.rows.start + row, 0, state.number_at(row, slot));
      }
    }
  }
}

void StreamState::move(Move move, const Execution& execution) {
  const Timeline& timeline = plan_->timeline();
  const bool may_repeat = timeline.first_column(Quantity::values).value_or(2) > 1;
  const std::int64_t stop = position_ + move.steps;
  while (position_ < stop) {
    const std::int64_t point = timeline.point_at(position_);
    move.steps = may_repeat ? 0 : stop - position_;
    while (position_ + move.steps < stop &&
           timeline.point_at(position_ + move.steps + 1) > point + move.steps)
      ++move.steps;
    if (move.steps > 0) {
      take_chain_steps(point, move, execution);
    } else {
      repeat_time(move);
      move.steps = 1;
    }
    position_ += move.steps;
    move.out = shifted(move.out, 0, move.steps);
  }
}

void StreamState::repeat_time(const Move& move) const {
  if (move.quantity == Quantity::values) {
    put_values(move.out);
    return;
  }
  for (const runtime::Sink& sink : {move.out.path, move.out.brownian}) {
    for (std::int64_t row = 0; is_wanted(sink) && row < lineage_.paths(); ++row)
      put(sink, row, 0, 0);
  }
}

// The lambdas go by reference, since a std::function would allocate for them.
void StreamState::take_chain_steps(std::int64_t first_step, const Move& move,
                                   const Execution& execution) {
  const auto advance = [&](Part& part, const Execution& team) {
    const BatchChain::Shares shares = part.chain.shares(part.rows.size(), move.steps, team);
    for (std::int64_t done = 0; done < move.steps;) {
      const chain::Weights weights = part.reader.from(first_step + done);
      const std::int64_t steps = std::min(move.steps, weights.stop - first_step) - done;
      const auto task = [&](Range rows) {
        chain::Stretch stretch = part.chain.stretch_for(part.state().part(rows.start, rows.size()));
        stretch.table = weights.chunk;
        stretch.first_step = first_step + done;
        stretch.is_mean = move.is_mean;
        run_task(stretch, steps,
                 {move.quantity, shifted(move.out, part.rows.start + rows.start, 0), done});
      };
      runtime::parallel_ranges(part.rows.size(), shares.rows_in_task, shares.team, std::cref(task));
      done += steps;
    }
  };
  for_each_part(execution, std::cref(advance));
}

void StreamState::run_task(chain::Stretch stretch, std::int64_t steps,
                           chain::Storage storage) const {
  while (true) {
    const std::int64_t to_end = kStretchSteps - stretch.first_step % chain::kChunkSteps;
    stretch.steps = static_cast<int>(std::min(steps, to_end));
    kernels_->colour(stretch, storage);
    steps -= stretch.steps;
    if (steps == 0) return;
    runtime::checkpoint();
    stretch.first_step += stretch.steps;
    storage.first_column += stretch.steps;
    if (stretch.table != nullptr)
      stretch.table += kStretchSteps / chain::kChunkSteps * stretch.layout.chunk;
  }
}

}  // namespace haarfbm::sampler
