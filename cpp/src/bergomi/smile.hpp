// The options of one expiry, each interpolated between two pillars.
#pragma once

#include <vector>

#include "bergomi/refinement.hpp"

namespace haarfbm::bergomi {

std::vector<OptionPrice> price_smile(const Expiry& expiry, const std::vector<double>& log_strikes,
                                     const Effort& effort, const Execution& execution,
                                     const Drawn& drawn);

}  // namespace haarfbm::bergomi
