// The median of a mixture over the cells. The grid is far coarser than a float, so floats serve.
#pragma once

#include "math/root.hpp"
#include "simd/exponential.hpp"
#include "tracks/kernel_table.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// By Wilson and Hilferty, the cube root of a chi-squared is nearly normal. The density
/// (1 - u^2)^6, which has a variance of 1 / 15, stands in for that normal.
class CubeRoots {
 public:
  /// They are relative to that of 2^log2_unit.
  // NOLINTNEXTLINE(clang-analyzer-optin.cplusplus.UninitializedObject)
  CubeRoots(const tracks::CellMixture& mixture, double log2_unit)
      : mean_(static_cast<float>(1 - mixture.variance)) {
    constexpr float kRootOf15 = 3.8729833F;
    const double sharpest = 1 / square_root(greatest(mixture.variance, 1e-30));
    for (int first = 0; first < mixture.count; first += kRun) {
      const auto at = [&](const double* numbers) { return load_pack<4>(numbers + first); };
      const auto [some] = at(mixture.masses);
      if (!any(some[0] + some[1] + some[2] + some[3] > 3e-4)) continue;
      const int run = runs_++;
      const auto [logs] = at(mixture.log2_centres) + at(mixture.log2_offsets) - log2_unit;
      const Run narrow_logs{{narrow(logs[0], logs[1]), narrow(logs[2], logs[3])}};
      roots_[run] = power_of_two<float>(narrow_logs * (1 / 3.F));
      scales_[run] = narrowed(at(mixture.sharpness), 1e-3, sharpest) * (1 / kRootOf15);
      masses_[run] = narrowed(at(mixture.masses), 1e-12, 1);  // subnormal numbers are slow
    }
  }

  /// A half, less the mass above 1 / y.
  math::Tangent shortfall_at(double y) const {
    constexpr float kBelow[] = {1.4663086F, -2.9326172F, 4.3989258F, -4.189453F,
                                2.4438477F, -0.7998047F, 0.11279297F};
    Run value{};
    Run slope{};
    for (int run = 0; run < runs_; ++run) {
      const Run u = each([](Singles x) { return least(greatest(x, spread(-1.F)), spread(1.F)); },
                         mul_add(roots_[run], static_cast<float>(-y), mean_) * scales_[run]);
      const Run square = u * u;
      const Run cube = (1.F - square) * (1.F - square) * (1.F - square);
      value = mul_add(masses_[run] * u, polynomial(square, kBelow), value);
      slope = mul_add(masses_[run] * roots_[run] * scales_[run], cube * cube, slope);
    }
    return {-sum_of(value), kBelow[0] * sum_of(slope)};
  }

 private:
  using Run = Pack<Singles, 2>;
  static constexpr int kRun = 4 * kLanes;

  static HAARFBM_INLINE Run narrowed(const Pack<Reals, 4>& x, double low, double high) {
    const auto held =
        each([=](Reals part) { return least(greatest(part, spread(low)), spread(high)); }, x);
    return {{narrow(held.parts[0], held.parts[1]), narrow(held.parts[2], held.parts[3])}};
  }

  static HAARFBM_INLINE double sum_of(const Run& run) {
    const Singles both = run.parts[0] + run.parts[1];
    double sum = 0;
    for (int lane = 0; lane < 2 * kLanes; ++lane) sum += both[lane];
    return sum;
  }

  Run roots_[tracks::kMostCells / kRun];
  Run scales_[tracks::kMostCells / kRun];
  Run masses_[tracks::kMostCells / kRun];
  int runs_ = 0;
  float mean_;
};

inline double log2_median(const tracks::CellMixture& mixture) {
  Pack<Reals, 4> means{};
  for (int i = 0; i < mixture.count; i += 4 * kLanes) {
    means = mul_add(load_pack<4>(mixture.masses + i),
                    load_pack<4>(mixture.log2_centres + i) + load_pack<4>(mixture.log2_offsets + i),
                    means);
  }
  const double mean = sum_lanes(means.parts[0] + means.parts[1] + means.parts[2] + means.parts[3]);
  const CubeRoots roots(mixture, mean);
  const double y = math::root([&](double x) { return roots.shortfall_at(x); }, 1e-6, 1e6,
                              1 - mixture.variance, 1e-2);  // the median's inverse cube root
  return mean - 3 * __builtin_log2(y);
}

}  // namespace haarfbm::HAARFBM_TARGET
