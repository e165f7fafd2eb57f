// The recursion s[b + 1] = decay[b] s[b] + u[b], from s[0] = 0, as matrix products.
#pragma once

#include <cstdint>

#include "sampler/blocks/stack.hpp"

namespace haarfbm::sampler {

/// For several such recursions. The blocks are cut into equal groups, so that the number of
/// products does not grow with the length. A recursion's groups are neighbours in a stack.
struct Scan {
  Stack within;    ///< from a group's u to its s, and in a last row to the next group's first s
  Stack across;    ///< from those last rows to each group's first s
  Stack entering;  ///< a column: from that to the group's s
};

/// `decays` has a matrix for each block, with one row, and a column for each recursion.
Scan scan_of(const Stack& decays, std::int64_t groups);

}  // namespace haarfbm::sampler
