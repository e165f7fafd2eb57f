// What the kernels may know of a law: they can include nothing that has inline functions.
#pragma once

namespace haarfbm::law {

class BaseLaw;

/// Its `rise`. From a lag of 0, that is the variogram.
double rise_of(const BaseLaw& law, double lag, double more);

}  // namespace haarfbm::law
