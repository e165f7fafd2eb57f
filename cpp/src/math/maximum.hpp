#pragma once

namespace haarfbm::math {

/// The greatest value on [low, high] of a function with one peak, by golden section.
template <class Function>
double maximum(const Function& function, double low, double high, int iterations) {
  constexpr double kGolden = 0.6180339887498949;
  double inner = low + kGolden * (high - low);
  double best = function(inner);
  for (int i = 0; i < iterations; ++i) {  // `inner` is always nearer to `high`
    const double probe = high - kGolden * (high - low);
    const double value = function(probe);
    if (value > best) {
      high = inner;
      inner = probe;
      best = value;
    } else {
      low = high;
      high = probe;
    }
  }
  return best;
}

}  // namespace haarfbm::math
