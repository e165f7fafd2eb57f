// What a block of the chain makes of each of its inputs alone. The sampler's own kernel finds it,
// so that no law needs a case here.
#pragma once

#include <cstdint>

#include "sampler/blocks/stack.hpp"
#include "sampler/plan.hpp"

namespace haarfbm::sampler {

using runtime::Component;

/// A block's inputs are its normals, in the order of from_normals, then the memories at its start,
/// and last the level: the value there.
struct Inputs {
  int steps;
  int normals_a_step;
  int memories;

  int normals() const { return steps * normals_a_step; }
  int level() const { return normals() + memories; }
  int count() const { return level() + 1; }
};

/// A matrix for each block. Steps past the last have no increment.
struct Responses {
  Stack increments;  ///< a row for each step, and a column for each input
  Stack gains;       ///< a row for each memory at the block's end, and a column for each normal
  Stack decays;      ///< one row, with a column for each memory
};

/// `inputs.steps` is a power of two from 16 to 256. The batch's rows do not count.
Responses responses_of(const Plan& plan, Batch batch, Component component, const Inputs& inputs,
                       std::int64_t blocks, const Execution& execution);

}  // namespace haarfbm::sampler
