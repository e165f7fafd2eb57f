#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace haarfbm::math {

/// From the logarithms of weights to shares whose sum is 1.
inline std::vector<double> softmax(std::vector<double> numbers) {
  const double top = *std::max_element(numbers.begin(), numbers.end());
  double sum = 0;
  for (double& x : numbers) sum += x = std::exp(x - top);
  for (double& x : numbers) x /= sum;
  return numbers;
}

}  // namespace haarfbm::math
