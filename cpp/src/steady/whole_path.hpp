// One path from its start to its end, which threads can share.
#pragma once

#include <cstdint>

#include <haarfbm/common.hpp>

#include "runtime/output/sink.hpp"
#include "steady/filter.hpp"

namespace haarfbm::steady {

struct WholePath {
  std::uint64_t key;
  std::int64_t number;  ///< among the key's paths
  std::int64_t steps;
  runtime::Quantity quantity;  ///< values begin with that at time 0
  runtime::Sink out;
};

/// It uses all the threads of `team`, whose number must not be 0.
void draw_path(const Filter& filter, const WholePath& path, const Execution& team);

}  // namespace haarfbm::steady
