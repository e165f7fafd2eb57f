#pragma once

#include "math/hurst.hpp"
#include "series/kernels.hpp"

namespace haarfbm::series {

/// The fast sum's operators. A far field is in units of (its cell's width / kOrder)^H, so that at a
/// leaf it shares its unit with the near field.
Multipoles multipoles(const math::Hurst& hurst);

}  // namespace haarfbm::series
