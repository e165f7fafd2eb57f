// The chain as a few batched matrix products, for array libraries to run. docs/chain.md has the
// method.
#pragma once

#include <cstdint>
#include <vector>

#include "runtime/internal.hpp"
#include "sampler/blocks/responses.hpp"
#include "sampler/blocks/scan.hpp"

namespace haarfbm::sampler {

/// One process, with a matrix for each block of steps. There are more steps than the path has.
struct Blocks {
  Stack values;      ///< from the inputs to the value at each step's start
  Stack increments;  ///< likewise
  Stack gains;  ///< from the normals to the memories at the block's end, then to the level there
  Stack level_reads;  ///< one row: from the memories at its start to that level
  Scan memory_scan;
  Scan level_scan;
};

struct BlockOptions {
  int steps;           ///< in a block: a power of two from 16 to 256
  int most_ungrouped;  ///< more blocks than this are scanned in groups
};

/// For a sampler with one law for all paths, which fits the chain.
HAARFBM_INTERNAL Blocks blocks_of(const Plan& plan, Processes processes, Component component,
                                  BlockOptions options, const Execution& execution);

/// For each column of a sampler's result, its place among the steps of all blocks.
HAARFBM_INTERNAL std::vector<std::int64_t> places_in_blocks(const Timeline& timeline,
                                                            runtime::Quantity quantity);

}  // namespace haarfbm::sampler
