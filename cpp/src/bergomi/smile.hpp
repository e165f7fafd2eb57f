// The options of one expiry, each interpolated between two pillars.
#pragma once

#include <functional>
#include <vector>

#include "bergomi/refinement.hpp"

namespace haarfbm::bergomi {

std::vector<OptionPrice> price_smile(const Expiry& expiry, const std::vector<double>& log_strikes,
                                     const Effort& effort, const Execution& execution,
                                     const Drawn& drawn);

/// Shares `count` smiles among the threads. Each is told the threads that it may use in turn.
void for_each_smile(int count, const Execution& execution,
                    const std::function<void(int smile, const Execution& team)>& price);

}  // namespace haarfbm::bergomi
