// The same sum by multipoles. Parts 1 and 2 are the integral of a step function on [-1, 1] against
// (t - s)^a, less its value at t = 0.
//
// The steps are never held whole. One pass keeps the moments of each chunk; a second rebuilds only
// the chunks that hold times.
#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"
#include "runtime/threads/parallel.hpp"
#include "series/distant_past.hpp"
#include "series/fast/multipoles.hpp"
#include "series/fast/step_function.hpp"
#include "series/fast/times_by_chunk.hpp"
#include "series/request.hpp"

namespace haarfbm::series {
namespace {

using runtime::Range;
using Pyramid = std::vector<Expansion>;

constexpr std::int64_t kTimesAtOnce = 512;
constexpr std::int64_t kTasksInRun = 8;

/// What every path of a call shares.
struct Plan {
  Plan(const Request& asked, const Execution& execution)
      : request(asked),
        hurst(request.series.hurst),
        chunking(request.series.terms),
        steps(chunking.chunks * chunking.steps_in_chunk()),
        operators(multipoles(hurst)),
        by_chunk(request, chunking.chunks, execution),
        scale(request.series.scale(hurst) * std::pow(static_cast<double>(steps), -hurst.h)) {
    if (!request.has_part[3]) return;
    past = request.series.has_exact_tail(3) ? DistantPast::from_exact_tail(hurst)
                                            : DistantPast::from_steps(hurst, steps);
  }

  const Kernels& kernels = runtime::kernels<Kernels>();
  const Request& request;
  law::Hurst hurst;
  Chunking chunking;
  std::int64_t steps;
  Multipoles operators;
  TimesByChunk by_chunk;
  double scale;
  std::optional<DistantPast> past;
};

/// One chunk of one part, in the order of time; of inverted time for part 3.
struct Chunk {
  static constexpr std::int64_t kMargin = kOrder + 1;  // room for the last steps of the one before

  Chunk(const Plan& plan, std::int64_t path, int part, std::int64_t index)
      : padded(kMargin + plan.chunking.steps_in_chunk()), moments(2 * plan.chunking.leaves) {
    if (!plan.request.has_part[part]) return;
    const Chunking& chunking = plan.chunking;
    load_steps(plan.request.series, part, path, chunking,
               part == 2 ? chunking.chunks - 1 - index : index, steps());
    if (part == 2) std::reverse(padded.begin() + kMargin, padded.end());
    plan.kernels.leaf_moments(plan.operators, steps(), chunking.leaves, &moments[chunking.leaves]);
    plan.kernels.merge_up(plan.operators, chunking.leaves, moments.data());
  }

  double* steps() { return padded.data() + kMargin; }
  const double* steps() const { return padded.data() + kMargin; }

  std::vector<double> padded;
  Pyramid moments;
};

/// A chunk of [0, 1] that is ready to be evaluated.
class Field {
 public:
  /// `before` may be any field of the same path. If it is the left neighbour, it saves work.
  Field(const Plan& plan, std::int64_t path, std::int64_t index, const Expansion& far,
        const Field* before = nullptr)
      : plan_(plan), index_(index), chunk_(plan, path, 1, index), far_(2 * plan.chunking.leaves) {
    far_[1] = far;
    if (before != nullptr && before->index_ == index - 1) {
      take_in(before->chunk_);
    } else {
      take_in(index > 0 ? Chunk(plan, path, 1, index - 1)
                        : Chunk(plan, path, 2, plan.chunking.chunks - 1));
    }
  }

  std::int64_t index() const { return index_; }

  void evaluate(std::int64_t count, double* positions_then_values) const {
    const std::int64_t leaves = plan_.chunking.leaves;
    plan_.kernels.evaluate(plan_.operators, chunk_.steps(), &far_[leaves], leaves, count,
                           positions_then_values);
  }

 private:
  void take_in(const Chunk& left) {
    std::copy(left.padded.end() - Chunk::kMargin, left.padded.end(), chunk_.padded.begin());
    plan_.kernels.push_down(plan_.operators, plan_.chunking.leaves, chunk_.moments.data(),
                            left.moments.data(), far_.data());
  }

  const Plan& plan_;
  std::int64_t index_;
  Chunk chunk_;
  Pyramid far_;
};

/// A part's moments on the chunks and all larger cells.
Pyramid upper_moments(const Plan& plan, std::int64_t path, int part, const Execution& execution) {
  const std::int64_t chunks = plan.chunking.chunks;
  Pyramid moments(2 * chunks);
  if (chunks == 1 || !plan.request.has_part[part]) return moments;
  runtime::parallel_for(chunks, execution, [&](std::int64_t index) {
    moments[chunks + index] = Chunk(plan, path, part, index).moments[1];
  });
  plan.kernels.merge_up(plan.operators, chunks, moments.data());
  return moments;
}

std::vector<Expansion> distant_inputs(const Plan& plan, std::int64_t path,
                                      const Execution& execution) {
  std::vector<Expansion> inputs(1);
  if (plan.request.series.has_exact_tail(3)) {
    double normals[kTermsAtOnce];
    plan.request.series.normals(3, path, 0, kTermsAtOnce, normals);
    std::copy_n(normals, kOrder, inputs[0].of);
    return inputs;
  }
  const auto add_second_cells = [&](const Pyramid& moments) {
    for (std::size_t level_start = moments.size() / 2; level_start > 1; level_start /= 2) {
      inputs.push_back(moments[level_start + 1]);
    }
  };
  const Chunk first(plan, path, 3, 0);
  std::copy_n(first.steps(), kOrder, inputs[0].of);
  add_second_cells(first.moments);
  add_second_cells(upper_moments(plan, path, 3, execution));
  return inputs;
}

Pyramid upper_far_fields(const Plan& plan, std::int64_t path, const Execution& execution) {
  Pyramid far(2 * plan.chunking.chunks);
  if (plan.past) {
    const auto coefficients = math::scaled((*plan.past)(distant_inputs(plan, path, execution)),
                                           std::pow(kOrder, plan.hurst.h));
    std::copy(coefficients.begin(), coefficients.end(), far[1].of);
  }
  plan.kernels.push_down(plan.operators, plan.chunking.chunks,
                         upper_moments(plan, path, 1, execution).data(),
                         upper_moments(plan, path, 2, execution).data(), far.data());
  return far;
}

void write_values(const Plan& plan, std::int64_t path, const TimesByChunk::Task& task,
                  const Field& field, double origin) {
  const auto chunk_start = static_cast<double>(task.chunk * plan.chunking.steps_in_chunk());
  double values[kTimesAtOnce];
  for (auto place = task.places.start; place < task.places.stop; place += kTimesAtOnce) {
    const std::int64_t count = std::min(kTimesAtOnce, task.places.stop - place);
    const TimesByChunk::Entry* entries = &plan.by_chunk.entries[place];
    for (std::int64_t i = 0; i < count; ++i) {
      values[i] = entries[i].time * static_cast<double>(plan.steps) - chunk_start;
    }
    field.evaluate(count, values);
    for (std::int64_t i = 0; i < count; ++i) {
      plan.request.out(path, entries[i].column) = plan.scale * (values[i] - origin);
    }
  }
}

void sum_one_path(const Plan& plan, std::int64_t path, const Execution& execution) {
  const Pyramid far = upper_far_fields(plan, path, execution);
  const Expansion* chunk_far = &far[plan.chunking.chunks];
  const Field first(plan, path, 0, chunk_far[0]);
  double origin = 0;
  first.evaluate(1, &origin);
  const auto& tasks = plan.by_chunk.tasks;
  const auto count = static_cast<std::int64_t>(tasks.size());
  const auto run =
      std::min(kTasksInRun, runtime::divide_up(count, runtime::thread_count(execution)));
  runtime::parallel_ranges(count, run, execution, [&](Range range) {
    std::unique_ptr<Field> built;
    const Field* field = &first;
    for (auto i = range.start; i < range.stop; ++i) {
      if (const std::int64_t chunk = tasks[i].chunk; chunk != field->index()) {
        built = std::make_unique<Field>(plan, path, chunk, chunk_far[chunk], field);
        field = built.get();
      }
      write_values(plan, path, tasks[i], *field, origin);
    }
  });
}

}  // namespace

double fast_cost(const Request& request) {
  const Chunking chunking(request.series.terms);
  const auto steps = static_cast<double>(chunking.chunks * chunking.steps_in_chunk());
  const auto paths = static_cast<double>(request.series.options.paths);
  const auto times = static_cast<double>(request.time_count());
  return 12000 * (std::log2(steps) - 2) + paths * (2000 + 22 * steps + 58 * times);
}

void fast_sum(const Request& request, const Execution& execution) {
  const Execution team = runtime::fitted(execution, fast_cost(request));
  const std::int64_t paths = request.series.options.paths;
  const std::int64_t threads = runtime::thread_count(team);
  const bool across_paths = paths >= 4 * threads || paths % threads == 0;
  const auto pyramids = static_cast<double>(3 * (across_paths ? threads : 1));
  const auto chunks = static_cast<double>(Chunking(request.series.terms).chunks);
  runtime::check_memory("the fast sum's scratch space",
                        sizeof(TimesByChunk::Entry) * static_cast<double>(request.time_count()) +
                            pyramids * 2 * chunks * sizeof(Expansion));
  const Plan plan(request, execution);
  if (across_paths) {
    runtime::parallel_for(paths, team, [&](std::int64_t path) { sum_one_path(plan, path, {1}); });
  } else {
    for (std::int64_t path = 0; path < paths; ++path) sum_one_path(plan, path, team);
  }
}

}  // namespace haarfbm::series
