// Numbers of about 100 bits, as the sum of two doubles.
#pragma once

#include "simd/vectors.hpp"

namespace haarfbm::HAARFBM_TARGET {

struct Wide {
  Reals high;
  Reals low;
};

/// Knuth's two-sum. The low part may outgrow the last bit of the high one, until `tidied`.
HAARFBM_INLINE Wide operator+(const Wide& x, const Wide& y) {
  const Reals sum = x.high + y.high;
  const Reals from_y = sum - x.high;
  return {sum, ((x.high - (sum - from_y)) + (y.high - from_y)) + (x.low + y.low)};
}

HAARFBM_INLINE Wide tidied(const Wide& x) { return Wide{x.high, Reals{}} + Wide{x.low, Reals{}}; }

/// What rounding takes from x y.
HAARFBM_INLINE Reals product_error(Reals x, Reals y) {
#if HAARFBM_LANES > 2 || defined(__aarch64__)  // where mul_add is fused
  return mul_add(x, y, -(x * y));
#else
  const auto upper_half = [](Reals z) { return z * 0x1.0000002p27 - (z * 0x1.0000002p27 - z); };
  const Reals x_upper = upper_half(x);
  const Reals y_upper = upper_half(y);
  return ((x_upper * y_upper - x * y) + x_upper * (y - y_upper) + (x - x_upper) * y_upper) +
         (x - x_upper) * (y - y_upper);
#endif
}

HAARFBM_INLINE Wide operator*(const Wide& x, Reals y) {
  return {x.high * y, mul_add(x.low, y, product_error(x.high, y))};
}

HAARFBM_INLINE Wide operator*(const Wide& x, const Wide& y) {
  const Wide most = x * y.high;
  return {most.high, mul_add(x.high, y.low, most.low)};
}

HAARFBM_INLINE Wide operator/(const Wide& x, const Wide& y) {
  const Reals quotient = x.high / y.high;
  return {quotient, tidied(x + y * -quotient).high / y.high};
}

/// The sum of the lanes, in every lane.
HAARFBM_INLINE Wide spread_sum(const Wide& x) {
  Wide sum{};
  for (int lane = 0; lane < kLanes; ++lane)
    sum = sum + Wide{spread(x.high[lane]), spread(x.low[lane])};
  return tidied(sum);
}

}  // namespace haarfbm::HAARFBM_TARGET
