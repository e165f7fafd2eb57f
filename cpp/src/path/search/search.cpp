// The public class: it checks, and shares the paths out.
#include <haarfbm/search.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "path/search/pruning.hpp"
#include "path/search/tally.hpp"
#include "path/times.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm {
namespace {

using runtime::show;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

auto into(const Findings& out, std::int64_t paths) {
  if (paths > 0 && out.index == nullptr && out.value == nullptr) {
    runtime::check_pointer("out", out.time);
  }
  return [out](std::int64_t row, const GridPoint& point) {
    if (out.index != nullptr) out.index[row] = point.index;
    if (out.time != nullptr) out.time[row] = point.time;
    if (out.value != nullptr) out.value[row] = point.value;
  };
}

path::Goal passage_of(double barrier) {
  runtime::check_finite("level", barrier);
  // Time 0 is already at a barrier of 0.
  if (barrier >= 0) return {path::Goal::kExit, -kInfinity, barrier};
  return {path::Goal::kExit, barrier, kInfinity};
}

path::Goal exit_from(double lower, double upper) {
  if (!(lower < 0)) runtime::refuse("lower", "negative, since paths start at 0", show(lower));
  if (!(upper > 0)) runtime::refuse("upper", "positive, since paths start at 0", show(upper));
  return {path::Goal::kExit, lower, upper};
}

constexpr path::Goal kMaximum{path::Goal::kMaximum, -kInfinity, kInfinity};
constexpr path::Goal kMinimum{path::Goal::kMinimum, -kInfinity, kInfinity};

}  // namespace

void Search::run(const path::Goal& goal, const Store& store, const Execution& execution) const {
  const path::GridLayout layout = path::layout_to_search(path_.options(), n_);
  const double horizon = path_.options().horizon;
  path::Tally tally;
  path::Search search{path_.tree(), options_.brownian, layout.level, layout.stride,
                      n_,           horizon,           path_.span(), options_.drift};
  search.deviation = widest_deviation(search);
  search.safe_deviations =
      safe_deviations(search, std::isfinite(goal.lower) && std::isfinite(goal.upper) ? 2 : 1);
  Execution watched = execution;
  if (options_.progress) {
    search.tally = &tally;
    watched.poll = [&] {
      if (execution.poll) execution.poll();
      options_.progress(
          std::min(1.0, tally.settled_paths / static_cast<double>(search.tree.paths)));
    };
  }
  const auto& kernels = runtime::kernels<path::Kernels>();
  runtime::parallel_for(search.tree.paths, watched, [&](std::int64_t row) {
    const auto [point, value] = kernels.find(search, goal, row);
    store(row, {point, point < 0 ? kInfinity : path::grid_time(horizon, point, n_), value});
  });
}

std::vector<GridPoint> Search::found(const path::Goal& goal, const Execution& execution) const {
  runtime::check_memory("the result",
                        sizeof(GridPoint) * static_cast<double>(path_.options().paths));
  std::vector<GridPoint> all(path_.options().paths);
  run(goal, [&](std::int64_t row, const GridPoint& point) { all[row] = point; }, execution);
  return all;
}

Search::Search(SamplePath path, std::int64_t n, SearchOptions options)
    : path_(std::move(path)), n_(n), options_(std::move(options)) {
  path::layout_to_search(path_.options(), n);
  if (std::abs(runtime::check_finite("drift", options_.drift)) * path_.options().horizon > 1e300) {
    runtime::refuse("drift", "at most 1e300 / horizon in size", show(options_.drift));
  }
}

std::vector<GridPoint> Search::first_passage(double barrier, const Execution& execution) const {
  return found(passage_of(barrier), execution);
}

void Search::first_passage(double barrier, const Findings& out, const Execution& execution) const {
  run(passage_of(barrier), into(out, path_.options().paths), execution);
}

std::vector<GridPoint> Search::first_exit(double lower, double upper,
                                          const Execution& execution) const {
  return found(exit_from(lower, upper), execution);
}

void Search::first_exit(double lower, double upper, const Findings& out,
                        const Execution& execution) const {
  run(exit_from(lower, upper), into(out, path_.options().paths), execution);
}

std::vector<GridPoint> Search::maximum(const Execution& execution) const {
  return found(kMaximum, execution);
}

void Search::maximum(const Findings& out, const Execution& execution) const {
  run(kMaximum, into(out, path_.options().paths), execution);
}

std::vector<GridPoint> Search::minimum(const Execution& execution) const {
  return found(kMinimum, execution);
}

void Search::minimum(const Findings& out, const Execution& execution) const {
  run(kMinimum, into(out, path_.options().paths), execution);
}

void SamplePath::first_passage(double barrier, std::int64_t n, double* out,
                               const Execution& execution) const {
  Search(*this, n).first_passage(barrier, {nullptr, out}, execution);
}

std::vector<double> SamplePath::first_passage(double barrier, std::int64_t n,
                                              const Execution& execution) const {
  std::vector<double> times = runtime::checked_vector(options_.paths, 1);
  first_passage(barrier, n, times.data(), execution);
  return times;
}

}  // namespace haarfbm
