#pragma once

#include "law/volterra/hurst.hpp"
#include "series/kernel_table.hpp"

namespace haarfbm::series {

/// The fast sum's operators. A far field is in units of (its cell's width / kOrder)^H, so that at a
/// leaf it shares its unit with the near field.
Multipoles multipoles(const law::Hurst& hurst);

}  // namespace haarfbm::series
