// A pruned search of a grid: depth first, past every cell that cannot matter.
#pragma once

#include <cstdint>

#include "path/kernels/leaf.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// The values that a process is taken to stay between, over a cell.
struct Band {
  double low;
  double high;
};

/// The rule has three calls. `may_matter(band)` says whether to enter a cell, and
/// `goes_right_first(left, right)` in which order. `stops_at(point, value)` is shown time 0, and
/// the grid points of the cells entered. All values have the drift in them.
template <class Rule>
class PrunedSearch {
 public:
  PrunedSearch(const path::Search& search, std::int64_t path, Rule& rule)
      : search_(search),
        rule_(rule),
        chord_(search.of_brownian ? &Cell<double>::brownian : &Cell<double>::path),
        shrink_(search.of_brownian ? math::kRootHalf : search.tree.tables->shrink),
        leaf_level_(search.level - kLeafHeight),
        walker_(search.tree, search.level),
        leaf_(search.tree, walker_.cell_normals(), leaf_level_) {
    walker_.start_at_root(path);
  }

  /// A pass with a band of so many deviations, which may miss what matters.
  void glance(double deviations) { pass(deviations); }

  /// The pass that misses nothing.
  void settle() {
    tally_ = search_.tally;
    unreported_ = 0;
    pass(search_.safe_deviations);
    report(tally_, 1 - reported_);
  }

 private:
  /// What all cells of one level have in common.
  struct Size {
    double share;  ///< of the span
    double reach;  ///< from the chord
  };

  void pass(double deviations) {
    const Size root{1, deviations * search_.deviation};
    if (!rule_.stops_at(0, 0) && rule_.may_matter(band_of(walker_.cell(0).*chord_, 0, root))) {
      look(0, root);
    }
  }

  /// Each level below may round a value by half a unit in its last place.
  Band band_of(const Chord<double>& chord, std::int64_t index, const Size& size) const {
    const double rise = search_.drift * search_.span * size.share;
    const double risen = rise * static_cast<double>(index);
    const double start = chord.start + risen;
    const double end = start + (chord.increment + rise);
    const double rounding =
        0x1p-46 * (__builtin_fabs(chord.start) + __builtin_fabs(chord.increment) +
                   __builtin_fabs(risen + rise));
    const double reach = size.reach + rounding + 0x1p-1066;  // the last, for subnormal values
    return {least(start, end) - reach, greatest(start, end) + reach};
  }

  /// Whether a step of the grid ends inside a cell, or at its right end.
  bool holds_grid_point(int level, std::int64_t index) const {
    const int height = search_.level - level;
    const std::int64_t next = (index << height) / search_.stride + 1;
    return next <= search_.steps && next * search_.stride <= (index + 1) << height;
  }

  /// This and the next three return whether the rule has stopped.
  bool look(int level, const Size& size) {
    if (level == leaf_level_) {
      unreported_ += size.share;
      return search_.stride > path::kLongestStride ? look_by_descent() : look_in_leaf();
    }
    if (++visited_ % 4096 == 0) report_progress();
    const auto& frame = walker_.split(level);
    const Size half{size.share / 2, size.reach * shrink_};
    const double bend = search_.of_brownian ? frame.brownian_bend : frame.bend;
    const std::int64_t left = 2 * frame.cell.index;
    const Band bands[2] = {band_of(half_of(frame.cell.*chord_, bend, false), left, half),
                           band_of(half_of(frame.cell.*chord_, bend, true), left + 1, half)};
    const int first = rule_.goes_right_first(bands[0], bands[1]) ? 1 : 0;
    for (int turn = 0; turn < 2; ++turn) {
      const int side = first ^ turn;
      if (rule_.may_matter(bands[side]) && holds_grid_point(level + 1, left + side)) {
        walker_.enter(level + 1, left + side);
        if (look(level + 1, half)) return true;
      } else {
        unreported_ += half.share;
      }
    }
    return false;
  }

  /// These two take the grid's own routes, so that the search sees the very bits that a scan would.
  bool look_by_descent() {
    const std::int64_t point = walker_.cell(leaf_level_).index * kLeafSteps / search_.stride + 1;
    const std::int64_t end = point * search_.stride;
    const int level = search_.level - __builtin_ctzll(end);
    walker_.seek(leaf_level_, leaf_level_, level, (end >> (search_.level - level)) - 1);
    const Chord<double>& chord = walker_.cell(level).*chord_;
    return show(point, chord.start + chord.increment);
  }

  bool look_in_leaf() {
    const Cell<double>& cell = walker_.cell(leaf_level_);
    double values[kLeafSteps];
    leaf_.draw(cell, cell.index == next_leaf_);
    search_.of_brownian ? leaf_.brownian(cell, path::Quantity::values, values)
                        : leaf_.path(cell, path::Quantity::values, values);
    next_leaf_ = cell.index + 1;
    std::int64_t point = cell.index * kLeafSteps / search_.stride + 1;
    for (int i = 0; i < kLeafSteps; ++i) {
      const std::int64_t end = cell.index * kLeafSteps + i + 1;
      if (end == point * search_.stride && point <= search_.steps) {
        if (show(point, values[i])) return true;
        ++point;
      }
    }
    return false;
  }

  bool show(std::int64_t point, double value) {
    if (search_.drift != 0) {
      const double share = static_cast<double>(point) / static_cast<double>(search_.steps);
      value += search_.drift * (search_.horizon * share);
    }
    return rule_.stops_at(point, value);
  }

  void report_progress() {
    report(tally_, unreported_);
    if (tally_ != nullptr) reported_ += unreported_;
    unreported_ = 0;
  }

  const path::Search& search_;
  Rule& rule_;
  Chord<double> Cell<double>::* chord_;
  double shrink_;
  int leaf_level_;
  std::int64_t next_leaf_ = -1;
  std::int64_t visited_ = 0;
  path::Tally* tally_ = nullptr;  // a glance settles nothing
  double reported_ = 0;
  double unreported_ = 0;
  Walker<double> walker_;
  Leaf<double> leaf_;
};

}  // namespace haarfbm::HAARFBM_TARGET
