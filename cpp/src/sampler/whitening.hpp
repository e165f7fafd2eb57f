// From paths to their normals.
#pragma once

#include <cstdint>

#include <haarfbm/sampler.hpp>

#include "runtime/output/sink.hpp"
#include "sampler/plan.hpp"

namespace haarfbm::sampler {

struct Whitening {
  runtime::Quantity quantity;
  Rows<const double> values;
  std::int64_t paths;
  Rows<double> out;
  Order order;
};

/// Refuses values that no normals give.
void whiten(const Plan& plan, const Whitening& request, const Execution& execution);

}  // namespace haarfbm::sampler
