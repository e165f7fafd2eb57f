#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include <haarfbm/common.hpp>

#include "path/kernel_table.hpp"

namespace haarfbm::path {

/// Where a column of the result lies, for a row. Empty for time 0.
using Locate = std::function<std::optional<Position>(std::int64_t row, std::int64_t column)>;

/// Each value by a descent of its own. Its bits depend on nothing but its path and position.
void values_by_descent(const Tree& tree, std::int64_t columns, const Locate& locate,
                       const Sinks& out, const Execution& execution);

/// The changes between columns + 1 ascending positions, each at most a cell of `origin_level` after
/// the last. Values count from the start of such a cell, so that their differences do not cancel.
void increments_by_descent(const Tree& tree, std::int64_t columns, const Locate& locate,
                           int origin_level, const Sinks& out, const Execution& execution);

/// Values at positions that are the same in every row, from the weights of the normals.
void values_by_weights(const Tree& tree, std::int64_t columns, const Locate& locate,
                       const Sinks& out, const Execution& execution);

}  // namespace haarfbm::path
