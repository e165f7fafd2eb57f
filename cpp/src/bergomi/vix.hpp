// The quadrature of the forward variance over the VIX's window.
#pragma once

#include <array>

#include <haarfbm/rough_bergomi.hpp>

#include "bergomi/kernel_table.hpp"

namespace haarfbm::bergomi {

using ByNode = std::array<double, kVixNodes>;

/// From the window's start, ascending.
ByNode vix_lags(double window);

/// The law where eta is 0: it has only the weights.
VixLaw steady_vix(const ForwardVariance& xi, double expiry, double window);

}  // namespace haarfbm::bergomi
