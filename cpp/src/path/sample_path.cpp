// The public class: it checks, then picks a route.
#include <haarfbm/sample_path.hpp>

#include <algorithm>
#include <cmath>
#include <string>

#include "path/float_range.hpp"
#include "path/read/grid.hpp"
#include "path/read/points.hpp"
#include "path/tables/build_tables.hpp"
#include "path/times.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/checks/times.hpp"
#include "runtime/memory/budget.hpp"
#include "runtime/output/output.hpp"

namespace haarfbm {
namespace {

using path::Quantity;

/// From this many paths on, finding a time's weights costs less than it saves.
constexpr std::int64_t kPathsToShareWeights = 32;

PathOptions checked(const PathOptions& options, double hurst) {
  runtime::check_horizon(options.horizon, hurst);
  if (options.steps) runtime::kSteps.check(*options.steps);
  runtime::check_batch(options.first, options.paths);
  return options;
}

/// Whether there is anything to write. Throws if there is, and nowhere to write it.
bool has_work(const path::Tree& tree, std::int64_t columns, const path::Sinks& out,
              const Execution& execution) {
  runtime::check_threads(execution);
  if (tree.paths == 0 || columns == 0) return false;
  check_out(out, tree.paths, columns);
  return true;
}

path::Wanted wanted_in(const path::Sinks& out) {
  return {is_wanted(out.path), is_wanted(out.brownian)};
}

std::optional<path::Position> locate(const SamplePath& batch, double t) {
  return path::position_of(runtime::snap_time(t, batch.options().horizon) / batch.span());
}

void fill_window(const SamplePath& batch, const path::Tree& tree, Window window, Quantity quantity,
                 path::Sinks out, const Execution& execution) {
  path::check_window(batch.options(), window, quantity);
  const std::int64_t columns = window.stop - window.start;
  if (!has_work(tree, columns, out, execution)) return;
  if (has_floats(out)) path::check_floats(batch, window, quantity, wanted_in(out));
  const auto layout = path::layout_of(batch.options(), window.n);

  if (layout && layout->stride <= path::kLongestStride) {
    runtime::Range steps{window.start, window.stop};
    const bool has_origin = quantity == Quantity::values && window.start == 0;
    if (quantity == Quantity::values) steps = {has_origin ? 0 : steps.start - 1, steps.stop - 1};
    if (steps.size() > 0) {
      path::walk_steps(tree, *layout, steps, quantity, has_origin ? shifted(out, 0, 1) : out,
                       execution);
    }
    if (has_origin) path::write_zeros(tree, out, execution);
    return;
  }

  const path::Locate point = [&](std::int64_t /*row*/, std::int64_t column) {
    const std::int64_t i = window.start + column;
    return layout ? path::position_of(i * layout->stride, layout->level)
                  : locate(batch, path::grid_time(batch.options().horizon, i, window.n));
  };
  if (quantity == Quantity::values) {
    path::values_by_descent(tree, columns, point, out, execution);
  } else {
    path::increments_by_descent(tree, columns, point, path::origin_level_for(window.n), out,
                                execution);
  }
}

std::vector<double> whole_grid(const SamplePath& batch, const path::Tree& tree, std::int64_t n,
                               Quantity quantity, const Execution& execution) {
  const Window window = path::whole_window(batch.options(), n, quantity);
  std::vector<double> all = runtime::checked_vector(tree.paths, window.stop);
  fill_window(batch, tree, window, quantity, {runtime::sink_of({all.data(), window.stop}), {}},
              execution);
  return all;
}

void fill_times(const SamplePath& batch, const path::Tree& tree, Numbers times, bool is_shared,
                const path::Sinks& out, const Execution& execution) {
  const auto count = static_cast<std::int64_t>(times.count);
  const std::int64_t columns = is_shared ? count : runtime::times_for_each(times, tree.paths);
  runtime::check_times(times, batch.options().horizon, execution);
  if (!has_work(tree, columns, out, execution)) return;
  if (has_floats(out)) {
    const double last = *std::max_element(times.data, times.data + count);
    path::check_floats(batch, std::max(last, 0.0), wanted_in(out));
  }
  const std::int64_t row_stride = is_shared ? 0 : columns;
  const auto route = is_shared && tree.paths >= kPathsToShareWeights ? path::values_by_weights
                                                                     : path::values_by_descent;
  route(
      tree, columns,
      [&](std::int64_t row, std::int64_t column) {
        return locate(batch, times.data[row * row_stride + column]);
      },
      out, execution);
}

}  // namespace

SamplePath::SamplePath(double hurst, const PathOptions& options)
    : hurst_(runtime::check_hurst(hurst)),
      options_(checked(options, hurst)),
      span_(path::span_of(options)),
      tables_(path::tables_for(hurst)) {}

path::Tree SamplePath::tree() const {
  const bool has_past = options_.kind == Kind::fbm;
  const double c = has_past ? tables_->fbm_scale : tables_->riemann_liouville_scale;
  return {tables_.get(),   options_.key, options_.first,
          options_.paths,  has_past,     c * std::pow(span_, hurst_),
          std::sqrt(span_)};
}

SamplePath SamplePath::slice(std::int64_t start, std::int64_t stop) const {
  runtime::start_limit(options_.paths).check(start);
  runtime::stop_limit(start, options_.paths).check(stop);
  SamplePath part = *this;
  part.options_.first += start;
  part.options_.paths = stop - start;
  return part;
}

SamplePath SamplePath::with_key(std::uint64_t key) const {
  SamplePath other = *this;
  other.options_.key = key;
  return other;
}

double SamplePath::operator()(double t) const {
  runtime::check_has_first_path(options_.paths);
  double value = 0;
  slice(0, 1)({&t, 1}, Rows<double>{&value, 1});
  return value;
}

void SamplePath::operator()(Numbers times, const AnyOutputs& out,
                            const Execution& execution) const {
  fill_times(*this, tree(), times, /*is_shared=*/true, runtime::sinks_of(out), execution);
}

void SamplePath::at(Numbers times, const AnyOutputs& out, const Execution& execution) const {
  fill_times(*this, tree(), times, /*is_shared=*/false, runtime::sinks_of(out), execution);
}

std::vector<double> SamplePath::grid(std::int64_t n, const Execution& execution) const {
  return whole_grid(*this, tree(), n, Quantity::values, execution);
}

void SamplePath::grid(Window window, const AnyOutputs& out, const Execution& execution) const {
  fill_window(*this, tree(), window, Quantity::values, runtime::sinks_of(out), execution);
}

std::vector<double> SamplePath::increments(std::int64_t n, const Execution& execution) const {
  return whole_grid(*this, tree(), n, Quantity::increments, execution);
}

void SamplePath::increments(Window window, const AnyOutputs& out,
                            const Execution& execution) const {
  fill_window(*this, tree(), window, Quantity::increments, runtime::sinks_of(out), execution);
}

bool SamplePath::on_tree(std::int64_t n) const {
  return path::layout_of(options_, runtime::kGridSteps.check(n)).has_value();
}

}  // namespace haarfbm
