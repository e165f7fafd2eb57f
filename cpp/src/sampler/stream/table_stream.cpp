#include "sampler/stream/table_stream.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

#include "runtime/memory/budget.hpp"
#include "runtime/output/output.hpp"

namespace haarfbm::sampler {
namespace {

using runtime::Quantity;
using runtime::Range;

constexpr double kBytesOfOwnTable = 40e3;

void copy_row(const chain::State& from, std::int64_t row, const chain::State& to,
              std::int64_t place) {
  const char* source = from.bytes_at(row, 0);
  char* target = to.bytes_at(place, 0);
  const std::ptrdiff_t stride = from.lanes * from.width;
  for (int slot = 0; slot < from.slots; ++slot, source += stride, target += stride) {
    from.width == 8 ? std::memcpy(target, source, 8) : std::memcpy(target, source, 4);
  }
}

/// Gives the idle lanes numbers that are safe to compute with.
void pad_state(const chain::State& state) {
  for (auto row = state.paths; row < state.rows(); ++row)
    copy_row(state, state.paths - 1, state, row);
}

}  // namespace

chain::State TableStream::Part::state() const {
  chain::State state = chain.unplaced_state(rows.size());
  state.data = room.data();
  return state;
}

chain::Stretch TableStream::Part::stretch_of(Range some) const {
  return chain.stretch_for(state().part(some.start - rows.start, some.size()));
}

TableStream::TableStream(Standing standing, const Execution& execution)
    : StreamState(std::move(standing), execution), kernels_(&runtime::kernels<chain::Kernels>()) {
  const std::int64_t roots = lineage().roots;
  if (lineage().paths() == 0 || plan().timeline().steps().count == 0) return;
  if (plan().has_gains_in_lanes()) {
    add_part({{0, roots}, nullptr, 1}, nullptr, execution);
  } else if (!plan().has_hurst_per_path()) {
    add_part(plan().whole_batch(processes(), plan().precision(), roots, execution), nullptr,
             execution);
  } else {
    std::vector<Range> runs{plan().run_of_one_hurst(0, roots)};
    while (runs.back().stop < roots)
      runs.push_back(plan().run_of_one_hurst(runs.back().stop, roots));
    runtime::check_memory(kWhatStreamsNeed, kBytesOfOwnTable * static_cast<double>(runs.size()));
    runtime::parallel_for(static_cast<std::int64_t>(runs.size()), {1, execution.poll}, [&](auto i) {
      const auto table =
          std::make_shared<const chain::Table>(plan().table_of_row(processes(), runs[i].start));
      add_part(plan().batch_of(runs[i], *table), table, execution);
    });
  }
  runtime::check_memory(kWhatStreamsNeed, bytes(1));
  for (Part& part : parts_) part.room = runtime::Room(part.state().size());
}

void TableStream::add_part(const Batch& batch, std::shared_ptr<const chain::Table> own_table,
                           const Execution& execution) {
  const std::int64_t segment_steps = own_table ? chain::kChunkSteps : chain::kSegmentSteps;
  parts_.push_back({{batch.rows.start * lineage().copies, batch.rows.stop * lineage().copies},
                    std::move(own_table),
                    BatchChain(plan(), batch, execution),
                    chain::TableReader(batch.table, segment_steps),
                    {}});
}

StreamState::Owned TableStream::started(Standing start, std::uint64_t key,
                                        const Execution& execution) {
  auto stream = std::make_unique<TableStream>(std::move(start), execution);
  stream->for_each_task(execution, [&](const Part& part, Range rows) {
    const chain::Stretch stretch = part.stretch_of(rows);
    part.chain.prepare(stretch.state, rows);
    stream->kernels_->seed(stretch, {key, stream->lineage().first + rows.start, 0});
  });
  const std::int64_t to_first_time = stream->plan().timeline().point_at(0);
  if (to_first_time > 0)
    stream->take_chain_steps(0, {to_first_time, Quantity::values, {}}, execution);
  return stream;
}

double TableStream::work_of_step() const {
  constexpr double kPointsInRow = 100;  // that a table's row costs to make
  return static_cast<double>(lineage().paths()) + static_cast<double>(parts_.size()) * kPointsInRow;
}

double TableStream::bytes(std::int64_t copies) const {
  double sum = 0;
  for (const Part& part : parts_) {
    const chain::State state = part.state();
    sum +=
        static_cast<double>(state.paths) * static_cast<double>(copies) * state.slots * state.width;
    if (part.own_table) sum += kBytesOfOwnTable;
  }
  return sum;
}

TableStream::TableStream(const TableStream& root, std::int64_t count)
    : StreamState(root.standing_of_branch(count), {}), kernels_(root.kernels_) {
  if (count == 0) return;
  for (const Part& part : root.parts_) {
    const Range rows{part.rows.start * count, part.rows.stop * count};
    parts_.push_back({rows, part.own_table, part.chain, part.reader,
                      runtime::Room(part.chain.unplaced_state(rows.size()).size())});
  }
}

StreamState::Owned TableStream::branch(std::int64_t count, std::uint64_t key,
                                       const Execution& execution) const {
  auto branch = std::make_unique<TableStream>(*this, count);
  const std::int64_t step = plan().timeline().point_at(position());
  const std::int64_t first = lineage().first * branch->lineage().copies;
  branch->for_each_task(execution, [&](const Part& part, Range rows) {
    const Part& root = parts_[&part - branch->parts_.data()];
    const chain::State from = root.state();
    chain::Stretch stretch = part.stretch_of(rows);
    for (auto row = rows.start; row < rows.stop; ++row) {
      copy_row(from, row / count - root.rows.start, stretch.state, row - rows.start);
    }
    pad_state(stretch.state);
    stretch.first_step = step;
    // With the step in it, even the stream's own key gives new numbers.
    kernels_->seed(stretch, {key, first + rows.start, static_cast<std::uint64_t>(step + 1)});
  });
  return branch;
}

void TableStream::for_each_task(const Execution& execution,
                                const std::function<void(const Part&, Range)>& use) {
  constexpr std::int64_t kRows = 1024;
  for_each_part(execution, [&](const Part& part, const Execution& team) {
    runtime::parallel_ranges(part.rows.size(), kRows, team, [&](Range rows) {
      use(part, {part.rows.start + rows.start, part.rows.start + rows.stop});
    });
  });
}

void TableStream::for_each_part(const Execution& execution,
                                const std::function<void(Part&, const Execution&)>& use) {
  if (parts_.size() == 1) {
    use(parts_[0], execution);
    return;
  }
  runtime::parallel_for(static_cast<std::int64_t>(parts_.size()), execution,
                        [&](std::int64_t i) { use(parts_[i], {1}); });
}

void TableStream::put_values(const runtime::Sinks& out) const {
  for (const auto& [sink, slot] :
       {std::pair{out.path, chain::kValue}, std::pair{out.brownian, chain::kBrownianValue}}) {
    if (!is_wanted(sink)) continue;
    for (std::int64_t row = 0; parts_.empty() && row < lineage().paths(); ++row)
      put(sink, row, 0, 0);
    for (const Part& part : parts_) {
      const chain::State state = part.state();
      for (std::int64_t row = 0; row < state.paths; ++row) {
        put(sink, part.rows.start + row, 0, state.number_at(row, slot));
      }
    }
  }
}

void TableStream::move(const Move& move, const Execution& execution) {
  const Timeline& timeline = plan().timeline();
  const bool may_repeat = timeline.first_column(Quantity::values).value_or(2) > 1;
  const std::int64_t stop = position() + move.steps;
  for (Move run = move; position() < stop; run.out = shifted(run.out, 0, run.steps)) {
    const std::int64_t point = timeline.point_at(position());
    run.steps = may_repeat ? 0 : stop - position();
    while (position() + run.steps < stop &&
           timeline.point_at(position() + run.steps + 1) > point + run.steps)
      ++run.steps;
    if (run.steps > 0) {
      take_chain_steps(point, run, execution);
    } else {
      repeat_time(run);
      run.steps = 1;
    }
    count_steps(run.steps);
  }
}

void TableStream::forecast(const std::vector<std::int64_t>& ahead, const runtime::Sinks& out,
                           const Execution& execution) const {
  std::vector<std::int64_t> columns(ahead.size());
  std::iota(columns.begin(), columns.end(), 0);
  std::sort(columns.begin(), columns.end(), [&](auto i, auto j) { return ahead[i] < ahead[j]; });
  runtime::check_memory(kWhatStreamsNeed, 2 * bytes(1));
  TableStream mean = *this;
  mean.is_mean_ = true;
  for (const std::int64_t column : columns) {
    const std::int64_t steps = position() + ahead[column] - mean.position();
    if (steps == 0) {
      mean.put_values(shifted(out, 0, column));
      continue;
    }
    mean.move({steps - 1, Quantity::values, {}}, execution);
    mean.move({1, Quantity::values, shifted(out, 0, column)}, execution);
  }
}

void TableStream::repeat_time(const Move& move) const {
  if (move.quantity == Quantity::values) {
    put_values(move.out);
    return;
  }
  for (const runtime::Sink& sink : {move.out.path, move.out.brownian}) {
    for (std::int64_t row = 0; is_wanted(sink) && row < lineage().paths(); ++row)
      put(sink, row, 0, 0);
  }
}

// The lambdas go by reference, since a std::function would allocate for them.
void TableStream::take_chain_steps(std::int64_t first_step, const Move& move,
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
        stretch.is_mean = is_mean_;
        stretch.is_alone = lineage().paths() == 1;
        run_task(stretch, steps,
                 {move.quantity, shifted(move.out, part.rows.start + rows.start, 0), done});
      };
      runtime::parallel_ranges(part.rows.size(), shares.rows_in_task, shares.team, std::cref(task));
      done += steps;
    }
  };
  for_each_part(execution, std::cref(advance));
}

void TableStream::run_task(chain::Stretch stretch, std::int64_t steps,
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

// Path after path, so that the bytes do not depend on the lanes.
void TableStream::for_each_number(const std::function<void(char*, int)>& visit) const {
  for (const Part& part : parts_) {
    const chain::State state = part.state();
    for (std::int64_t row = 0; row < state.paths; ++row) {
      for (int slot = 0; slot < state.slots; ++slot) visit(state.bytes_at(row, slot), state.width);
    }
  }
}

std::size_t TableStream::saved_size() const {
  std::size_t size = 0;
  for (const Part& part : parts_)
    size += part.rows.size() * part.state().slots * part.state().width;
  return size;
}

void TableStream::save(char* bytes) const {
  for_each_number(
      [&](const char* number, int width) { bytes = std::copy_n(number, width, bytes); });
}

void TableStream::load(const char* bytes, const Execution& /*execution*/) {
  for_each_number([&](char* number, int width) {
    std::copy_n(bytes, width, number);
    bytes += width;
  });
  for (const Part& part : parts_) pad_state(part.state());
}

}  // namespace haarfbm::sampler
