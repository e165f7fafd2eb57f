#pragma once

#include <haarfbm/common.hpp>

#include "path/kernel_table.hpp"
#include "path/times.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::path {

/// The value at the end of each of `steps`, or the change over it, by walking all cells below.
void walk_steps(const Tree& tree, GridLayout layout, runtime::Range steps, Quantity quantity,
                const Sinks& out, const Execution& execution);

/// The value at time 0, in the first column.
void write_zeros(const Tree& tree, const Sinks& out, const Execution& execution);

}  // namespace haarfbm::path
