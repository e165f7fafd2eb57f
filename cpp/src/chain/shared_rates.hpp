// Memories whose rates serve every H, for an H that varies from step to step. See docs/chain.md.
#pragma once

#include <cstdint>

#include "chain/kernel_table.hpp"

namespace haarfbm::chain {

/// For so many unit steps.
SharedRates shared_rates(std::int64_t steps);

}  // namespace haarfbm::chain
