// A sampler's calls, checked and sent to the chain, the steady filter or the tree.
#pragma once

#include <haarfbm/sampler.hpp>

#include "runtime/internal.hpp"
#include "sampler/colouring.hpp"
#include "sampler/whitening.hpp"

namespace haarfbm::sampler {

/// Refuses what `draw_paths` would, but for its `out` and its key. It returns the columns.
HAARFBM_INTERNAL std::int64_t check_draw(const Plan& plan, Processes processes,
                                         runtime::Quantity quantity, const Draw& draw,
                                         bool as_floats);
/// Refuses a sampler whose paths are too long for the chain.
HAARFBM_INTERNAL void check_takes_normals(const Plan& plan);

void draw_paths(const Plan& plan, const Colouring& request, const Execution& execution);
void map_normals(const Plan& plan, const Colouring& request, const Execution& execution);
void recover_normals(const Plan& plan, const Whitening& request, const Execution& execution);

}  // namespace haarfbm::sampler
