// Where times and grids lie on the tree. These rules are part of format version 1.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include <haarfbm/sample_path.hpp>

#include "path/kernel_table.hpp"
#include "runtime/internal.hpp"

namespace haarfbm::path {

/// The significant bits of a time, and so the most in a cell's index.
inline constexpr int kTimeBits = 48;

/// The least k with 2^k >= count.
int ceil_log2(std::int64_t count);

/// The length that makes the grid of `steps` dyadic.
double span_of(const PathOptions& options);

/// The time numerator / 2^level, on the highest level that has it. Empty for 0.
std::optional<Position> position_of(std::int64_t numerator, int level);
/// The same for u = t / span, rounded to kTimeBits significant bits.
std::optional<Position> position_of(double u);

/// The inverse, in units of the span.
double time_of(const std::optional<Position>& position);

/// For `increments_by_descent` on a grid of n steps: a cell of this level is longer than a step.
inline int origin_level_for(std::int64_t n) { return std::max(0, ceil_log2(n) - 2); }

/// Point i of a grid lies at the end of `stride` i cells of `level`.
struct GridLayout {
  int level;
  std::int64_t stride;
};

/// Empty if the grid of n steps does not lie on the tree. The level is at least a leaf's height.
HAARFBM_INTERNAL std::optional<GridLayout> layout_of(const PathOptions& options, std::int64_t n);

/// Refuses an n that does not lie on the tree, saying what to pass. `when` says why it must.
[[noreturn]] void refuse_off_tree(const PathOptions& options, std::int64_t n, const char* when);

/// The layout of a grid that is to be searched, which must lie on the tree.
GridLayout layout_to_search(const PathOptions& options, std::int64_t n);

/// Throws unless the window lies in a grid that can be computed.
void check_window(const PathOptions& options, Window window, Quantity quantity);

HAARFBM_INTERNAL Window whole_window(const PathOptions& options, std::int64_t n, Quantity quantity);

inline double grid_time(double horizon, std::int64_t i, std::int64_t n) {
  return horizon * (static_cast<double>(i) / static_cast<double>(n));
}

}  // namespace haarfbm::path
