// A value is a weighted sum of the normals along its descent, and the weights depend on the time
// alone. A batch finds them once, by running the descent backwards, and then only draws and sums.
#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "path/read/points.hpp"
#include "path/read/rows.hpp"
#include "path/tables/adjoint.hpp"
#include "runtime/output/output.hpp"

namespace haarfbm::path {
namespace {

using random::Stream;
using runtime::Range;
using Weights = math::Vector<kState>;

constexpr std::int64_t kTimesInTile = 64;
constexpr std::int64_t kPathsInTask = 256;
constexpr int kRootSlots = 3;

Weights weights_of(const double (&table)[kState], double factor) {
  Weights weights;
  for (int i = 0; i < kState; ++i) weights[i] = table[i] * factor;
  return weights;
}

/// The summands of a tile of times, in order.
class Recipe {
 public:
  Recipe(const Tree& tree, const Sinks& out)
      : tree_(tree), with_path_(is_wanted(out.path)), with_brownian_(is_wanted(out.brownian)) {}

  void add_time(const std::optional<Position>& position) {
    if (position) add_summands(*position);
    ends_.push_back(static_cast<int>(summands_.size()));
  }

  WeightedTimes view() const {
    return {summands_.data(), ends_.data(), static_cast<int>(ends_.size()),
            static_cast<int>(held_.size())};
  }

 private:
  void add_summands(Position position) {
    const Tables& tables = *tree_.tables;
    CellWeights path;
    CellWeights brownian;
    double place = 1;  // of the time within the cell at hand
    for (std::int64_t cell = position.cell, level = position.level - 1; level >= 0; --level) {
      const auto side = static_cast<int>(cell % 2);
      const double hat = side == 0 ? place : 1 - place;
      const auto depth = static_cast<double>(level);
      place = (side + place) / 2;
      cell /= 2;
      if (with_path_) {
        const double bend = hat * tree_.scale * std::exp2(-depth * tables.hurst);
        path = lift(tables, Component::path, path, side, bend);
      }
      if (with_brownian_) {
        const double bend = hat * tree_.brownian_scale * std::exp2(-depth / 2);
        brownian = lift(tables, Component::brownian, brownian, side, bend);
      }
      add(Stream::fresh, static_cast<int>(level), cell, path.fresh, brownian.fresh);
      add(Stream::fresh, static_cast<int>(level), cell - 1, path.left_fresh, {});
    }
    const double end = with_path_ ? place * tree_.scale : 0;
    brownian.state[0] += place * tree_.brownian_scale;
    const Weights tail = pull_back(tables.root_far_from_tail, path.far.data());
    add(Stream::root, 0, 0, math::plus(path.state, weights_of(tables.end_from_own, end)),
        brownian.state);
    add(Stream::root, 0, -1, math::plus(path.left, weights_of(tables.end_from_left, end)), {});
    add(Stream::tail, 0, 0, math::plus(tail, weights_of(tables.end_from_tail, end)), {});
  }

  void add(Stream stream, int level, std::int64_t cell, const Weights& path,
           const Weights& brownian) {
    const bool is_past = cell < 0 || stream == Stream::tail;
    if ((is_past && !tree_.has_past) || (path == Weights{} && brownian == Weights{})) return;
    // A cell and its left neighbour differ in parity, so two slots serve a level.
    int slot = static_cast<int>(cell & 1);
    if (stream == Stream::tail) slot = 2;
    if (stream == Stream::fresh) slot += kRootSlots + 2 * level;
    if (slot >= static_cast<int>(held_.size())) {
      held_.resize(slot + 1, std::numeric_limits<std::int64_t>::min());
    }
    Summand& summand =
        summands_.emplace_back(Summand{stream, level, cell, slot, held_[slot] != cell, {}, {}});
    std::copy(path.begin(), path.end(), summand.path);
    std::copy(brownian.begin(), brownian.end(), summand.brownian);
    held_[slot] = cell;
  }

  const Tree& tree_;
  bool with_path_;
  bool with_brownian_;
  std::vector<Summand> summands_;
  std::vector<int> ends_;
  std::vector<std::int64_t> held_;  // the cell whose normals each slot holds
};

}  // namespace

void values_by_weights(const Tree& tree, std::int64_t columns, const Locate& locate,
                       const Sinks& out, const Execution& execution) {
  const auto sum_tile = [&](Range times, const Execution& across_paths) {
    Recipe recipe(tree, out);
    for (auto column = times.start; column < times.stop; ++column)
      recipe.add_time(locate(0, column));
    runtime::parallel_ranges(tree.paths, kPathsInTask, across_paths, [&](Range rows) {
      runtime::kernels<Kernels>().sum_weighted(rows_of(tree, rows), recipe.view(),
                                               shifted(out, rows.start, times.start));
    });
  };
  const std::int64_t threads = runtime::thread_count(execution);
  if (tree.paths < 4 * kPathsInTask * threads) {
    const std::int64_t size = std::min(kTimesInTile, runtime::divide_up(columns, threads));
    runtime::parallel_ranges(columns, size, execution, [&](Range times) { sum_tile(times, {1}); });
    return;
  }
  for (std::int64_t start = 0; start < columns; start += kTimesInTile) {
    sum_tile({start, std::min(columns, start + kTimesInTile)}, execution);
  }
}

}  // namespace haarfbm::path
