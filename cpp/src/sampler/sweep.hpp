// Takes a batch through the chain, cut into tasks of a few paths and stretches of a few steps. No
// choice made here changes a bit of the result.
#pragma once

#include <cstdint>

#include <haarfbm/common.hpp>

#include "chain/kernel_table.hpp"
#include "runtime/threads/parallel.hpp"
#include "sampler/plan.hpp"

namespace haarfbm::sampler {

/// What is done with the paths. `rows` count within the call.
class Pass {
 public:
  Pass() = default;
  Pass(const Pass&) = delete;
  Pass& operator=(const Pass&) = delete;
  virtual ~Pass() = default;

  /// The doubles of scratch space that it needs for each step of each lane.
  virtual int scratch_per_point() const = 0;
  /// Comes once for each path, when its state has been prepared.
  virtual void start(const chain::Stretch& stretch, runtime::Range rows) const = 0;
  virtual void advance(chain::Stretch stretch, runtime::Range rows, double* scratch) const = 0;
};

void sweep(const Plan& plan, const Batch& batch, const Pass& pass, const Execution& execution);

}  // namespace haarfbm::sampler
