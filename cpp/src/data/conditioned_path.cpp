// The public class. A value is the path's own, plus the conditional mean of what that path lacks of
// the data.
#include <haarfbm/data.hpp>

#include <algorithm>
#include <cmath>
#include <functional>

#include "data/conditioning.hpp"
#include "path/read/points.hpp"
#include "path/times.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/checks/times.hpp"
#include "runtime/memory/budget.hpp"
#include "runtime/memory/lazy.hpp"
#include "runtime/output/output.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm {
namespace {

using runtime::Quantity;
using runtime::Range;
using runtime::Sink;
using runtime::sink_of;

constexpr std::int64_t kMostSolvedNumbers = 1 << 23;  // at once; a batch within that keeps them
constexpr std::int64_t kMostRowsInTile = 64;
constexpr std::int64_t kMostValuesInTile = 1 << 21;

/// A tile sweeps over all observations, so it has at least as many columns.
std::int64_t columns_in_tile(const data::Kriging& kriging) {
  return std::max<std::int64_t>(4096, kriging.count());
}

std::vector<double> places_of(const data::Conditioning& given, const double* times, Range part) {
  std::vector<double> places(times + part.start, times + part.stop);
  for (double& place : places) place = given.place(place);
  return places;
}

}  // namespace

struct ConditionedPath::Cache {
  runtime::Lazy<std::vector<double>> solved;
};

/// One call. It goes tile by tile, and the tiles do not depend on the threads.
class ConditionedPath::Reader {
 public:
  Reader(const ConditionedPath& batch, Sink out, const Execution& execution)
      : batch_(batch), given_(*batch.conditioning_), out_(out), execution_(execution) {}

  void at_times(Numbers times, bool is_shared) const {
    const std::int64_t columns = is_shared
                                     ? static_cast<std::int64_t>(times.count)
                                     : runtime::times_for_each(times, batch_.path_.options().paths);
    runtime::check_times(times, batch_.path_.options().horizon, execution_);
    for_each_tile(columns, is_shared ? kMostRowsInTile : 1, Quantity::values,
                  [&](const Tile& tile) {
                    const double* first = times.data + (is_shared ? 0 : tile.rows.start * columns);
                    std::vector<double> own(first + tile.columns.start, first + tile.columns.stop);
                    for (double& t : own) t = given_.time_for(t);
                    tile.paths(own, tile.out, tile.execution);
                    return places_of(given_, first, tile.columns);
                  });
  }

  void on_grid(Window window, Quantity quantity) const {
    path::check_window(batch_.path_.options(), window, quantity);
    for_each_tile(window.stop - window.start, kMostRowsInTile, quantity, [&](const Tile& tile) {
      const Window part{window.n, window.start + tile.columns.start,
                        window.start + tile.columns.stop};
      return read_window(tile, part, quantity);
    });
  }

  static std::vector<double> whole_grid(const ConditionedPath& batch, std::int64_t n,
                                        Quantity quantity, const Execution& execution) {
    const Window window = path::whole_window(batch.path_.options(), n, quantity);
    std::vector<double> all = runtime::checked_vector(batch.path_.options().paths, window.stop);
    Reader(batch, sink_of(Rows<double>{all.data(), window.stop}), execution)
        .on_grid(window, quantity);
    return all;
  }

 private:
  struct Tile {
    Range rows;
    Range columns;
    SamplePath paths;
    Rows<double> out;
    Execution execution;
  };
  /// Writes a tile's own paths, and returns their places: for increments, one more than columns.
  using ReadPaths = std::function<std::vector<double>(const Tile&)>;

  std::vector<double> read_window(const Tile& tile, Window part, Quantity quantity) const {
    const PathOptions& options = tile.paths.options();
    const auto layout = path::layout_of(options, part.n);
    std::vector<double> places(tile.columns.size() + (quantity == Quantity::increments ? 1 : 0));
    std::int64_t i = part.start;
    for (double& place : places) {
      place = layout ? path::time_of(path::position_of(i * layout->stride, layout->level))
                     : given_.place(path::grid_time(options.horizon, i, part.n));
      ++i;
    }
    const path::Locate locate = [&](std::int64_t /*row*/, std::int64_t column) {
      return path::position_of(places[column]);
    };
    const runtime::Sinks out{sink_of(tile.out), {}};
    if (layout) {
      quantity == Quantity::values ? tile.paths.grid(part, tile.out, tile.execution)
                                   : tile.paths.increments(part, tile.out, tile.execution);
    } else if (quantity == Quantity::values) {
      path::values_by_descent(tile.paths.tree(), tile.columns.size(), locate, out, tile.execution);
    } else {
      path::increments_by_descent(tile.paths.tree(), tile.columns.size(), locate,
                                  path::origin_level_for(part.n), out, tile.execution);
    }
    return places;
  }

  void for_each_tile(std::int64_t columns, std::int64_t most_rows, Quantity quantity,
                     const ReadPaths& read_paths) const {
    const SamplePath& all = batch_.path_;
    const std::int64_t paths = all.options().paths;
    runtime::check_threads(execution_);
    if (paths == 0 || columns == 0) return;
    runtime::check_out({out_, {}}, paths, columns);
    if (out_.floats != nullptr) runtime::check_fits_floats(given_.size());
    const std::int64_t length = given_.kriging().row_length();
    const std::int64_t width = std::min(columns, columns_in_tile(given_.kriging()));
    const runtime::Extent shape{std::clamp<std::int64_t>(kMostValuesInTile / width, 1, most_rows),
                                width};
    const std::int64_t at_once = std::max<std::int64_t>(1, kMostSolvedNumbers / length);
    for (std::int64_t first = 0; first < paths; first += at_once) {
      const SamplePath some = all.slice(first, std::min(paths, first + at_once));
      const auto solve = [&] { return given_.solve_paths(some.tree(), execution_); };
      const std::vector<double> own = paths > at_once ? solve() : std::vector<double>();
      const std::vector<double>& solved = paths > at_once ? own : batch_.cache_->solved.get(solve);
      const runtime::Extent table{some.options().paths, columns};
      runtime::parallel_tiles(table, shape, execution_, [&](Range rows, Range part) {
        std::vector<double> values(rows.size() * part.size());
        const Tile tile{{first + rows.start, first + rows.stop},
                        part,
                        some.slice(rows.start, rows.stop),
                        {values.data(), part.size()},
                        {execution_.threads}};
        finish(tile, read_paths(tile), {&solved[rows.start * length], rows.size()}, quantity);
      });
    }
  }

  void finish(const Tile& tile, const std::vector<double>& places, data::Solved solved,
              Quantity quantity) const {
    const GivenOptions& options = given_.options();
    const bool is_values = quantity == Quantity::values;
    const auto for_each_value = [&](const auto& action) {
      for (std::int64_t row = 0; row < tile.rows.size(); ++row) {
        for (std::int64_t i = 0; i < tile.columns.size(); ++i) action(row, i, tile.out(row, i));
      }
    };
    for_each_value([&](std::int64_t /*row*/, std::int64_t i, double& value) {
      const double time = (is_values ? places[i] : places[i + 1] - places[i]) * tile.paths.span();
      value = options.scale * value + options.drift * time;
    });
    is_values ? given_.kriging().add_values(solved, places, tile.out.data)
              : given_.kriging().add_changes(solved, places, tile.out.data);
    for_each_value([&](std::int64_t row, std::int64_t i, double value) {
      put(out_, tile.rows.start + row, tile.columns.start + i, value);
    });
  }

  const ConditionedPath& batch_;
  const data::Conditioning& given_;
  Sink out_;
  const Execution& execution_;
};

ConditionedPath SamplePath::given(const Observations& data) const { return {*this, data}; }

ConditionedPath SamplePath::given(const Observations& data, const GivenOptions& options,
                                  const Execution& execution) const {
  return {*this, data, options, execution};
}

ConditionedPath::ConditionedPath(const SamplePath& path, const Observations& data,
                                 const GivenOptions& options, const Execution& execution)
    : path_(path),
      conditioning_(std::make_shared<const data::Conditioning>(path, data, options, execution)),
      cache_(std::make_shared<const Cache>()) {}

ConditionedPath ConditionedPath::slice(std::int64_t start, std::int64_t stop) const {
  ConditionedPath part = *this;
  part.path_ = path_.slice(start, stop);
  if (stop - start != path_.options().paths) part.cache_ = std::make_shared<const Cache>();
  return part;
}

double ConditionedPath::operator()(double t) const {
  runtime::check_has_first_path(path_.options().paths);
  double value = 0;
  slice(0, 1)({&t, 1}, Rows<double>{&value, 1});
  return value;
}

void ConditionedPath::operator()(Numbers times, AnyRows out, const Execution& execution) const {
  Reader(*this, sink_of(out), execution).at_times(times, /*is_shared=*/true);
}

void ConditionedPath::at(Numbers times, AnyRows out, const Execution& execution) const {
  Reader(*this, sink_of(out), execution).at_times(times, /*is_shared=*/false);
}

void ConditionedPath::grid(Window window, AnyRows out, const Execution& execution) const {
  Reader(*this, sink_of(out), execution).on_grid(window, Quantity::values);
}

void ConditionedPath::increments(Window window, AnyRows out, const Execution& execution) const {
  Reader(*this, sink_of(out), execution).on_grid(window, Quantity::increments);
}

std::vector<double> ConditionedPath::grid(std::int64_t n, const Execution& execution) const {
  return Reader::whole_grid(*this, n, Quantity::values, execution);
}

std::vector<double> ConditionedPath::increments(std::int64_t n, const Execution& execution) const {
  return Reader::whole_grid(*this, n, Quantity::increments, execution);
}

void ConditionedPath::mean(Numbers times, double* out, const Execution& execution) const {
  const data::Conditioning& given = *conditioning_;
  const auto count = static_cast<std::int64_t>(times.count);
  runtime::check_times(times, path_.options().horizon, execution);
  if (count > 0) runtime::check_pointer("out", out);
  runtime::parallel_ranges(count, columns_in_tile(given.kriging()), execution, [&](Range part) {
    const std::vector<double> places = places_of(given, times.data, part);
    std::transform(places.begin(), places.end(), out + part.start,
                   [&](double place) { return given.options().drift * (place * path_.span()); });
    given.kriging().add_values(given.solved_mean(), places, out + part.start);
  });
}

void ConditionedPath::deviation(Numbers times, double* out, const Execution& execution) const {
  constexpr std::int64_t kTimesAtOnce = 1 << 18;
  const data::Conditioning& given = *conditioning_;
  const auto count = static_cast<std::int64_t>(times.count);
  runtime::check_times(times, path_.options().horizon, execution);
  runtime::check_threads(execution);
  if (count > 0) runtime::check_pointer("out", out);
  const double unit = given.options().scale * std::pow(path_.span(), path_.hurst());
  for (std::int64_t start = 0; start < count; start += kTimesAtOnce) {
    const Range part{start, std::min(count, start + kTimesAtOnce)};
    given.kriging().deviations(places_of(given, times.data, part), out + start, execution);
    for (auto i = part.start; i < part.stop; ++i) out[i] *= unit;
  }
}

}  // namespace haarfbm
