// From normals, drawn or given, to paths.
#pragma once

#include <cstdint>

#include <haarfbm/sampler.hpp>

#include "runtime/output/sink.hpp"
#include "sampler/plan.hpp"

namespace haarfbm::sampler {

struct Colouring {
  Processes processes;
  runtime::Quantity quantity;
  runtime::Sinks out;
  Draw draw;
  Rows<const double> normals{nullptr, 0};  ///< if empty, they come from the key
  Order order = Order::time;
};

/// It has been checked, and has something to write.
void colour(const Plan& plan, const Colouring& request, const Execution& execution);

}  // namespace haarfbm::sampler
