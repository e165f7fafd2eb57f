// A grid, depth first, with one block of one path in each lane.
#pragma once

#include <cstdint>

#include "path/kernels/leaf.hpp"
#include "simd/row_store.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// The units that the lanes walk together. Spare lanes repeat the last unit, and write nothing.
struct Units {
  Indices paths;
  Indices blocks;
  int count;
};

/// Paths go in groups of kLanes, block by block. Those left over spread their blocks over the
/// lanes.
inline Units units_from(const path::GridWalk& walk, std::int64_t first, std::int64_t stop) {
  const std::int64_t grouped = walk.tree.paths / kLanes * kLanes;
  Units units{{}, {}, static_cast<int>(least<std::int64_t>(kLanes, stop - first))};
  if (first < grouped * walk.blocks) {
    units.paths = lane_numbers<Indices>() + first / kLanes / walk.blocks * kLanes;
    units.blocks += first / kLanes % walk.blocks;
  } else {
    for (int lane = 0; lane < kLanes; ++lane) {
      const std::int64_t unit = least(first + lane, stop - 1);
      units.paths[lane] = unit / walk.blocks;
      units.blocks[lane] = unit % walk.blocks;
    }
  }
  units.blocks += walk.first_block;
  return units;
}

class GridWalker {
 public:
  explicit GridWalker(const path::GridWalk& walk)
      : lanes_(walk.tree, walk.cells.level - kLeafHeight),
        leaf_(walk.tree, lanes_.cell_normals(), walk.cells.level - kLeafHeight),
        walk_(walk),
        leaf_level_(walk.cells.level - kLeafHeight),
        block_level_(leaf_level_ - walk.block_height),
        scout_(walk.tree, block_level_) {}

  void walk(const Units& units) {
    reach_blocks(units);
    const Indices first_leaves = units.blocks << walk_.block_height;
    const std::int64_t block_leaves = std::int64_t{1} << walk_.block_height;
    std::int64_t start = block_leaves;  // the leaves of a block that some lane needs
    std::int64_t stop = 0;
    for (int lane = 0; lane < kLanes; ++lane) {
      start = least(start, walk_.cells.start / kLeafSteps - first_leaves[lane]);
      stop = greatest(stop, (walk_.cells.stop - 1) / kLeafSteps + 1 - first_leaves[lane]);
    }
    start = greatest<std::int64_t>(start, 0);
    stop = least(stop, block_leaves);
    for (std::int64_t i = start; i < stop; ++i) {
      const int shared = i == start ? block_level_ : leaf_level_ - 1 - __builtin_ctzll(i);
      lanes_.seek(shared, shared, leaf_level_, first_leaves + i);
      leaf_.draw(lanes_.cell(leaf_level_), i > start);
      write_leaves(units);
    }
  }

 private:
  /// Lanes of one path share most of their way down, so a scout goes it once for them all.
  void reach_blocks(const Units& units) {
    if (block_level_ <= kShortWay || units.paths[kLanes - 1] - units.paths[0] > 1) {
      lanes_.start_at_root(units.paths);
      lanes_.seek(0, 0, block_level_, units.blocks);
      return;
    }
    lanes_.start_below(units.paths, block_level_);
    for (int lane = 0; lane < kLanes; ++lane) {
      const bool same_path = units.paths[lane] == scouted_path_;
      scouted_path_ = units.paths[lane];
      if (!same_path) scout_.start_at_root(scouted_path_);
      scout_.seek(0, same_path ? block_level_ : 0, block_level_, units.blocks[lane]);
      put_in_lane(scout_.cell(block_level_), lane, lanes_.cell(block_level_));
    }
  }

  static void put_in_lane(const Cell<double>& from, int lane, Cell<Reals>& to) {
    to.index[lane] = from.index;
    for (int i = 0; i < kState; ++i) {
      to.state[i][lane] = from.state[i];
      to.left[i][lane] = from.left[i];
    }
    for (int i = 0; i < kFar; ++i) to.far[i][lane] = from.far[i];
    to.path.start[lane] = from.path.start;
    to.path.increment[lane] = from.path.increment;
    to.brownian.start[lane] = from.brownian.start;
    to.brownian.increment[lane] = from.brownian.increment;
    to.scale = from.scale;
    to.brownian_scale = from.brownian_scale;
  }

  void write_leaves(const Units& units) {
    const Cell<Reals>& cell = lanes_.cell(leaf_level_);
    Reals steps[kLeafSteps];
    if (is_wanted(walk_.out.path)) {
      leaf_.path(cell, walk_.quantity, steps);
      write(walk_.out.path, units, steps);
    }
    if (is_wanted(walk_.out.brownian)) {
      leaf_.brownian(cell, walk_.quantity, steps);
      write(walk_.out.brownian, units, steps);
    }
  }

  __attribute__((noinline)) void write(const path::Sink& sink, const Units& units,
                                       const Reals* steps) {
    const Indices columns = lanes_.cell(leaf_level_).index * kLeafSteps - walk_.cells.start;
    const std::int64_t width = walk_.cells.stop - walk_.cells.start;
    store_rows<kLeafSteps>(sink, {units.paths, columns, units.count, width}, steps);
  }

  static constexpr int kShortWay = 4;  // levels that the lanes go as quickly by themselves

  Walker<Reals> lanes_;
  Leaf<Reals> leaf_;
  const path::GridWalk& walk_;
  int leaf_level_;
  int block_level_;
  std::int64_t scouted_path_ = -1;
  Walker<double> scout_;
};

inline void walk_grid(const path::GridWalk& walk, std::int64_t first_unit, std::int64_t stop_unit) {
  GridWalker walker(walk);
  for (std::int64_t unit = first_unit; unit < stop_unit; unit += kLanes) {
    walker.walk(units_from(walk, unit, stop_unit));
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
