// The forward variance curve, read at times and integrated over steps.
#pragma once

#include <vector>

#include <haarfbm/rough_bergomi.hpp>

namespace haarfbm::bergomi {

/// Over a step, of the curve and of its square root.
struct CurveMeans {
  double variance;
  double volatility;
};

/// For each step between these ascending points.
std::vector<CurveMeans> curve_means(const ForwardVariance& xi, const std::vector<double>& points);

}  // namespace haarfbm::bergomi
