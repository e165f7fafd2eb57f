#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace haarfbm::math {

/// Of at least one number. Of an even count, it is the upper of the two in the middle.
inline double upper_median(std::vector<double> numbers) {
  const auto middle = numbers.begin() + static_cast<std::ptrdiff_t>(numbers.size() / 2);
  std::nth_element(numbers.begin(), middle, numbers.end());
  return *middle;
}

}  // namespace haarfbm::math
