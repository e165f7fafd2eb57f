// The variogram of fBm's means over an exposure, in closed form.
#pragma once

#include "simd/elementary.hpp"
#include "tracks/kernel_table.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// With x the exposure over the lag and p = 2H + 2, the power law gains the factor
/// ((1 + x)^p + (1 - x)^p - 2) / (p (p - 1) x^2), and loses a constant.
inline void fbm_variogram(double hurst, double exposure, double* lags, std::int64_t count) {
  using Run = Pack<Reals, tracks::kCellsInRun / kLanes>;
  const double p = 2 * hurst + 2;
  const double lost = 2 * __builtin_pow(exposure, 2 * hurst) / (p * (p - 1));
  const double second = (p - 2) * (p - 3) / 12;
  const double series[] = {1, second, second * (p - 4) * (p - 5) / 30};
  const auto at_least = [](const Run& x, double bound) {
    return where_at_least(x, bound, x, bound);
  };
  for (std::int64_t i = 0; i < count; i += tracks::kCellsInRun) {
    const Run given = load_pack<kPartsOf<Run>>(lags + i);
    const Run lag = at_least(given, 1);
    Run value = power(lag, 2 * hurst);
    if (exposure > 0) {
      const Run small = exposure / lag;
      const Run x = at_least(small, 5e-3);
      const Run both = power_1p_minus_1(x, p) + power_1p_minus_1(x / at_least(1.0 - x, 1e-30), -p);
      const Run factor =
          each([](Reals test, Reals near, Reals far) { return test < 5e-3 ? far : near; }, small,
               both / (x * x * (p * (p - 1))), polynomial(small * small, series));
      value = mul_add(value, factor, -lost);
    }
    store(lags + i, where_at_least(given, 0.5, value, 0));
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
