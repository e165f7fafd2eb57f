#pragma once

#include <algorithm>

#include "boundary.hpp"

struct haarfbm_sampler {
  haarfbm::Sampler core;
  haarfbm::Execution execution;

  std::int64_t columns(bool increments) const {
    return std::max<std::int64_t>(0, core.times_count() - (increments ? 1 : 0));
  }
};
