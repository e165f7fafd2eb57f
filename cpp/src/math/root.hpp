// The one root finder. It calls nothing from outside, so that kernels can use it too.
#pragma once

namespace haarfbm::math {

struct Tangent {
  double value;
  double slope;
};

/// Where a rising function is 0, between `low` and `high`. Newton's method starts at x, and gives
/// way to bisection where it would leave the bracket. It ends with one more step from the first
/// value that is within `tolerance`.
template <class Function>
double root(const Function& tangent_at, double low, double high, double x, double tolerance) {
  for (int turn = 0; turn < 100; ++turn) {
    const auto [value, slope] = tangent_at(x);
    (value < 0 ? low : high) = x;
    const double next = x - value / slope;
    const bool is_inside = next > low && next < high;
    if (__builtin_fabs(value) <= tolerance || high - low <= 1e-12 * high)
      return is_inside ? next : x;
    const double middle = low > 0 ? __builtin_sqrt(low * high) : (low + high) / 2;
    x = is_inside ? next : middle;
  }
  return x;
}

}  // namespace haarfbm::math
