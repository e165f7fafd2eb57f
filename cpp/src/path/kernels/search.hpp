// A pruned search of a grid: depth first, left to right, past every cell that cannot matter.
#pragma once

#include <cstdint>

#include "path/kernels/leaf.hpp"
#include "runtime/checkpoint.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// The rule has two calls. `may_matter(chord, reach)` is asked of a cell in which the path stays
/// within `reach` of `chord`. `stops_at(point, value)` is shown the points of the cells that may.
template <class Rule>
class PrunedSearch {
 public:
  PrunedSearch(const path::Search& search, std::int64_t path, Rule& rule)
      : search_(search),
        rule_(rule),
        leaf_level_(search.level - kLeafHeight),
        walker_(search.tree, search.level),
        leaf_(search.tree, walker_.cell_normals(), leaf_level_) {
    walker_.start_at_root(path);
  }

  /// The grid point at which the rule stopped, or -1.
  std::int64_t run() {
    return may_matter(walker_.cell(0).path, search_.reach) ? look(0, search_.reach) : -1;
  }

 private:
  /// Each level below may round a value by half a unit in its last place.
  bool may_matter(const Chord<double>& chord, double reach) const {
    const double size = __builtin_fabs(chord.start) + __builtin_fabs(chord.increment);
    return rule_.may_matter(chord, reach + 0x1p-46 * size);
  }

  /// Whether a step of the grid ends inside a cell, or at its right end.
  bool holds_grid_point(int level, std::int64_t index) const {
    const int height = search_.level - level;
    const std::int64_t next = (index << height) / search_.stride + 1;
    return next <= search_.steps && next * search_.stride <= (index + 1) << height;
  }

  std::int64_t look(int level, double reach) {
    if (level == leaf_level_) {
      return search_.stride > path::kLongestStride ? look_by_descent() : look_in_leaf();
    }
    if (++visited_ % 4096 == 0) runtime::checkpoint();
    const auto& frame = walker_.split(level);
    const double child_reach = reach * search_.tree.tables->shrink;
    for (int side = 0; side < 2; ++side) {
      const std::int64_t index = 2 * frame.cell.index + side;
      if (may_matter(half_of(frame.cell.path, frame.bend, side == 1), child_reach) &&
          holds_grid_point(level + 1, index)) {
        walker_.enter(level + 1, index);
        if (const std::int64_t step = look(level + 1, child_reach); step >= 0) return step;
      }
    }
    return -1;
  }

  /// These two take the grid's own routes, so that the search sees the very bits that a scan would.
  std::int64_t look_by_descent() {
    const std::int64_t point = walker_.cell(leaf_level_).index * kLeafSteps / search_.stride + 1;
    const std::int64_t end = point * search_.stride;
    const int level = search_.level - __builtin_ctzll(end);
    walker_.seek(leaf_level_, leaf_level_, level, (end >> (search_.level - level)) - 1);
    const Chord<double>& chord = walker_.cell(level).path;
    return rule_.stops_at(point, chord.start + chord.increment) ? point : -1;
  }

  std::int64_t look_in_leaf() {
    const Cell<double>& cell = walker_.cell(leaf_level_);
    double values[kLeafSteps];
    leaf_.draw(cell, cell.index == next_leaf_);
    leaf_.path(cell, path::Quantity::values, values);
    next_leaf_ = cell.index + 1;
    std::int64_t point = cell.index * kLeafSteps / search_.stride + 1;
    for (int i = 0; i < kLeafSteps; ++i) {
      const std::int64_t end = cell.index * kLeafSteps + i + 1;
      if (end == point * search_.stride && point <= search_.steps) {
        if (rule_.stops_at(point, values[i])) return point;
        ++point;
      }
    }
    return -1;
  }

  const path::Search& search_;
  Rule& rule_;
  int leaf_level_;
  std::int64_t next_leaf_ = -1;
  std::int64_t visited_ = 0;
  Walker<double> walker_;
  Leaf<double> leaf_;
};

}  // namespace haarfbm::HAARFBM_TARGET
