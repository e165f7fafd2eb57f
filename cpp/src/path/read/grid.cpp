// Shares a grid out among lanes and threads. No choice made here changes a bit of the result.
#include "path/read/grid.hpp"
#include "path/read/rows.hpp"

#include <algorithm>
#include <limits>
#include <memory>

#include "runtime/output/output.hpp"

namespace haarfbm::path {
namespace {

using runtime::divide_up;
using runtime::Range;

constexpr double kNanosecondsPerLeaf = 1000;  // for all lanes
constexpr int kTallestBlock = 8;
constexpr std::int64_t kLeavesInTask = 256;
constexpr std::int64_t kCellsInScratch = 1 << 16;

void cut_into_blocks(GridWalk& walk, int height) {
  walk.block_height = height;
  walk.first_block = walk.cells.start >> (height + kLeafHeight);
  walk.blocks = ((walk.cells.stop - 1) >> (height + kLeafHeight)) + 1 - walk.first_block;
}

/// Tall blocks repay the descent that begins each; short ones fill the lanes and the threads.
int best_block_height(GridWalk walk, std::int64_t leaves, int lanes, int threads) {
  const int leaf_level = walk.cells.level - kLeafHeight;
  const double descent = walk.tree.paths < lanes ? 2.5 : 1 + 0.45 * leaf_level;  // in leaves
  int best = 0;
  double least_cost = std::numeric_limits<double>::infinity();
  for (int height = 0; height <= std::min(leaf_level, kTallestBlock); ++height) {
    cut_into_blocks(walk, height);
    const std::int64_t rounds = divide_up(divide_up(walk.tree.paths * walk.blocks, lanes), threads);
    const auto block = static_cast<double>(std::min(std::int64_t{1} << height, leaves));
    const double cost = static_cast<double>(rounds) * (descent + block);
    if (cost <= least_cost) {
      least_cost = cost;
      best = height;
    }
  }
  return best;
}

void walk_cells(GridWalk walk, const Execution& execution) {
  const auto& kernels = runtime::kernels<Kernels>();
  const std::int64_t leaves =
      divide_up(walk.cells.stop, kLeafSteps) - walk.cells.start / kLeafSteps;
  const std::int64_t vector_leaves = divide_up(walk.tree.paths * leaves, kernels.lanes);
  const Execution team =
      runtime::fitted(execution, kNanosecondsPerLeaf * static_cast<double>(vector_leaves));
  const int threads = runtime::thread_count(team);
  cut_into_blocks(walk, best_block_height(walk, leaves, kernels.lanes, threads));

  const std::int64_t units = walk.tree.paths * walk.blocks;
  const std::int64_t groups_in_task =
      std::min(divide_up(kLeavesInTask, std::min(std::int64_t{1} << walk.block_height, leaves)),
               divide_up(divide_up(units, kernels.lanes), threads == 1 ? 1 : 4 * threads));
  runtime::parallel_ranges(units, groups_in_task * kernels.lanes, team,
                           [&](Range range) { kernels.walk_grid(walk, range.start, range.stop); });
}

void coarsen(const double* fine, runtime::Extent extent, std::int64_t stride, Quantity quantity,
             const Sink& out) {
  for (std::int64_t row = 0; row < extent.rows; ++row) {
    for (std::int64_t column = 0; column < extent.columns; ++column, fine += stride) {
      double value = fine[stride - 1];
      for (std::int64_t i = 0; quantity == Quantity::increments && i + 1 < stride; ++i) {
        value += fine[i];
      }
      put(out, row, column, value);
    }
  }
}

/// Where a step is several cells, each tile goes through scratch space.
void walk_and_coarsen(const Tree& tree, GridLayout layout, Range steps, Quantity quantity,
                      const Sinks& out) {
  const std::int64_t width = steps.size() * layout.stride;
  const std::int64_t size = tree.paths * width;
  const std::unique_ptr<double[]> scratch(new double[2 * size]);
  const Sinks fine{{is_wanted(out.path) ? scratch.get() : nullptr, nullptr, width, 1},
                   {is_wanted(out.brownian) ? scratch.get() + size : nullptr, nullptr, width, 1}};
  const CellRange cells{layout.level, steps.start * layout.stride, steps.stop * layout.stride};
  walk_cells({tree, cells, quantity, fine}, {1});
  for (const auto sink : {&Sinks::path, &Sinks::brownian}) {
    if (!is_wanted(out.*sink)) continue;
    coarsen((fine.*sink).doubles, {tree.paths, steps.size()}, layout.stride, quantity, out.*sink);
  }
}

}  // namespace

void walk_steps(const Tree& tree, GridLayout layout, Range steps, Quantity quantity,
                const Sinks& out, const Execution& execution) {
  if (layout.stride == 1) {
    walk_cells({tree, {layout.level, steps.start, steps.stop}, quantity, out}, execution);
    return;
  }
  const int lanes = runtime::kernels<Kernels>().lanes;
  const std::int64_t tile_steps = kCellsInScratch / layout.stride;
  const std::int64_t columns =
      std::min(steps.size(), tile_steps / std::min<std::int64_t>(tree.paths, lanes));
  runtime::parallel_tiles({tree.paths, steps.size()},
                          {divide_up(tile_steps / columns, lanes) * lanes, columns}, execution,
                          [&](Range rows, Range part) {
                            walk_and_coarsen(rows_of(tree, rows), layout,
                                             {steps.start + part.start, steps.start + part.stop},
                                             quantity, shifted(out, rows.start, part.start));
                          });
}

void write_zeros(const Tree& tree, const Sinks& out, const Execution& execution) {
  runtime::parallel_ranges(tree.paths, 1024, execution, [&](Range rows) {
    for (auto row = rows.start; row < rows.stop; ++row) {
      put(out.path, row, 0, 0);
      put(out.brownian, row, 0, 0);
    }
  });
}

}  // namespace haarfbm::path
