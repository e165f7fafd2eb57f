// What a sampler needs where H varies with time.
#pragma once

#include <vector>

#include <haarfbm/sampler.hpp>

#include "chain/kernel_table.hpp"
#include "runtime/internal.hpp"
#include "sampler/timeline.hpp"

namespace haarfbm::sampler {

/// The times at which H is needed. It refuses a sampler whose H cannot vary.
HAARFBM_INTERNAL std::vector<double> ends_of_steps(const Timeline& timeline,
                                                   const Process& process);

std::vector<double> hurst_of_each_step(const Hursts& hurst, const Timeline& timeline,
                                       const Process& process);

struct VaryingHurst {
  VaryingHurst(const std::vector<double>& hursts, const Timeline& timeline);

  chain::SharedRates rates;
  std::vector<double> scales;  ///< the step, to the power of each H
};

}  // namespace haarfbm::sampler
