#include "sampler/request.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include <haarfbm/sample_path.hpp>

#include "path/times.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/output/output.hpp"
#include "steady/whole_path.hpp"

namespace haarfbm::sampler {
namespace {

using runtime::Quantity;
using runtime::Range;
using runtime::Sink;

/// No value exceeds its standard deviation times the length of its normals.
void check_normals(const Plan& plan, const Colouring& request, std::int64_t dimension,
                   const Execution& execution) {
  constexpr double kLargestSingleNormal = 1e9;  // leaves the memories their headroom
  const bool is_single = plan.precision() == Precision::floats;
  const double most = is_single || has_floats(request.out) ? std::numeric_limits<float>::max()
                                                           : std::numeric_limits<double>::max();
  double room =
      most / 2 / plan.largest_scale(request.processes) / std::sqrt(static_cast<double>(dimension));
  if (is_single) room = std::min(room, kLargestSingleNormal);
  const double bound = std::min(room, runtime::kLargestNormal);
  const Execution team = runtime::fitted(
      execution, static_cast<double>(request.draw.paths) * static_cast<double>(dimension));
  runtime::parallel_ranges(
      request.draw.paths, runtime::divide_up(1 << 15, dimension), team, [&](Range rows) {
        for (auto row = rows.start; row < rows.stop; ++row) {
          for (std::int64_t i = 0; i < dimension; ++i) {
            const double normal = request.normals(row, i);
            if (std::abs(normal) <= bound) continue;
            runtime::check_given_normal("z", normal);
            runtime::refuse(
                "z",
                "at most " + runtime::show(room, 3) + " in size, for the values to fit their dtype",
                runtime::show(normal));
          }
        }
      });
}

PathOptions tree_options(const Plan& plan, const Draw& draw) {
  constexpr std::uint64_t kOtherKey =
      0x9E3779B97F4A7C15;  // keeps these paths apart from the key's own
  return {plan.timeline().last_time(),
          plan.timeline().steps().count,
          plan.options().kind,
          draw.key ^ kOtherKey,
          draw.first,
          draw.paths};
}

template <class T>
AnyOutputs outputs_in(const runtime::Sinks& out, T* Sink::* data) {
  const auto rows = [&](const Sink& sink) {
    return Rows<T>{sink.*data, sink.row_stride, sink.column_stride};
  };
  return {rows(out.path), rows(out.brownian)};
}

void draw_from_tree(const Plan& plan, const Colouring& request, const Execution& execution) {
  const Window window{plan.timeline().steps().count, 0, plan.timeline().columns(request.quantity)};
  Draw draw = request.draw;
  if (plan.has_hurst_per_path()) draw.paths = 1;
  for (std::int64_t row = 0; row < request.draw.paths;
       row += draw.paths, draw.first += draw.paths) {
    const SamplePath path(plan.hurst_of(row), tree_options(plan, draw));
    const runtime::Sinks out = shifted(request.out, row, 0);
    const AnyOutputs rows =
        has_floats(out) ? outputs_in(out, &Sink::floats) : outputs_in(out, &Sink::doubles);
    request.quantity == Quantity::values ? path.grid(window, rows, execution)
                                         : path.increments(window, rows, execution);
  }
}

void draw_steady(const Plan& plan, const Colouring& request, const Execution& execution) {
  constexpr double kNanosecondsPerStep = 3;
  constexpr std::int64_t kStepsToShare = 1 << 16;  // for each thread
  const Draw& draw = request.draw;
  const std::int64_t steps = plan.timeline().finite_steps();
  const Execution team =
      runtime::fitted(execution, kNanosecondsPerStep * static_cast<double>(draw.paths) *
                                     static_cast<double>(steps));
  const auto sharers =
      static_cast<int>(std::min<std::int64_t>(team.threads, steps / kStepsToShare));
  const bool shares_paths = sharers > 1 && sharers > draw.paths / 2;
  const std::vector<std::int64_t> rows = plan.rows_by_hurst();
  const auto draw_rows = [&](Range task) {
    std::shared_ptr<const steady::Filter> filter;
    double hurst = 0;
    for (auto i = task.start; i < task.stop; ++i) {
      const std::int64_t row = plan.has_hurst_per_path() ? rows[i] : i;
      if (std::exchange(hurst, plan.hurst_of(row)) != plan.hurst_of(row))
        filter = plan.filter_of_row(row);
      draw_path(
          *filter,
          {draw.key, draw.first + row, steps, request.quantity, shifted(request.out.path, row, 0)},
          {shares_paths ? sharers : 1});
    }
  };
  // A filter costs about as much as kStepsToShare steps, so a task has several times as many.
  const std::int64_t size = std::min(runtime::divide_up(16 * kStepsToShare, steps),
                                     runtime::divide_up(draw.paths, 4 * team.threads));
  runtime::parallel_ranges(draw.paths, size, {shares_paths ? 1 : team.threads, team.poll},
                           std::cref(draw_rows));
}

/// Only Riemann-Liouville has no steady filter.
bool is_from_tree(const Plan& plan) { return !plan.timeline().fits_chain() && !plan.is_steady(); }

}  // namespace

std::int64_t check_draw(const Plan& plan, Processes processes, Quantity quantity, const Draw& draw,
                        bool as_floats) {
  runtime::check_batch(draw.first, draw.paths);
  plan.check_paths(draw.paths);
  if (as_floats) runtime::check_fits_floats(plan.largest_scale(processes));
  if (is_from_tree(plan)) path::span_of(tree_options(plan, draw));
  return plan.timeline().columns(quantity);
}

void check_takes_normals(const Plan& plan) {
  plan.timeline().check_has_end();
  if (plan.timeline().fits_chain()) return;
  runtime::refuse("steps", "at most 2**20 for from_normals and to_normals",
                  std::to_string(plan.timeline().finite_steps()));
}

void draw_paths(const Plan& plan, const Colouring& request, const Execution& execution) {
  runtime::check_threads(execution);
  const std::int64_t columns =
      check_draw(plan, request.processes, request.quantity, request.draw, has_floats(request.out));
  if (columns == 0 || request.draw.paths == 0) return;
  check_out(request.out, request.draw.paths, columns);
  if (plan.is_steady()) {
    draw_steady(plan, request, execution);
  } else {
    (is_from_tree(plan) ? draw_from_tree : colour)(plan, request, execution);
  }
}

void map_normals(const Plan& plan, const Colouring& request, const Execution& execution) {
  runtime::check_threads(execution);
  check_takes_normals(plan);
  plan.check_paths(request.draw.paths);
  const std::int64_t columns = plan.timeline().columns(request.quantity);
  const std::int64_t dimension = plan.dimension(request.processes);
  if (request.draw.paths == 0) return;
  if (dimension > 0) {
    runtime::check_pointer("z", request.normals.data);
    check_normals(plan, request, dimension, execution);
  }
  if (columns == 0) return;
  check_out(request.out, request.draw.paths, columns);
  colour(plan, request, execution);
}

void recover_normals(const Plan& plan, const Whitening& request, const Execution& execution) {
  runtime::check_threads(execution);
  check_takes_normals(plan);
  plan.check_paths(request.paths);
  const bool has_values = plan.timeline().columns(request.quantity) > 0;
  const bool has_normals = plan.timeline().steps().count > 0;
  if (request.paths == 0 || !(has_values || has_normals)) return;
  if (has_values) runtime::check_pointer("values", request.values.data);
  runtime::check_out(request.out, request.paths, plan.timeline().steps().count);
  whiten(plan, request, execution);
}

}  // namespace haarfbm::sampler
