// Paths of the spot, the variance and the VIX, from one time to the next.
#pragma once

#include "bergomi/kernels/step.hpp"
#include "bergomi/kernels/vix.hpp"
#include "chain/kernels/draw.hpp"
#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// A quadratic in the normal, whose exponential has the mean 1. `wanted` is its square's weight,
/// which is held smoothly within what the variance has room for.
template <class Real>
HAARFBM_INLINE Draws<Real> skewed_return(const Draws<Real>& normal, const Draws<Real>& variance,
                                         const Draws<Real>& wanted) {
  constexpr Real kHalfLog[] = {-1, -1, Real{-4} / 3, -2, Real{-16} / 5};  // log(1 - 2c) / 2c
  const auto inverse = Real{1} / wanted;
  const auto size =
      Real{1} / square_root(mul_add(inverse, inverse, Real{6} / variance + Real{100}));
  const auto c = each([](auto sign, auto x) { return sign < 0 ? -x : x; }, wanted, size);
  const auto slack = mul_add(c, Real{-2}, Real{1});
  const auto slope_squared = mul_add(variance, slack, c * c * Real{-2});
  return mul_add(mul_add(c, normal, square_root(slope_squared)), normal,
                 mul_add(c, polynomial(c, kHalfLog), slope_squared / (slack * Real{-2})));
}

/// A run takes a normal for each step, one for the rest of log S, one for the rest of V, and
/// one for each node of a VIX.
template <class Real>
void advance(bergomi::Paths& paths, const bergomi::Run& run, const bergomi::Ending& ending,
             const bergomi::PathVix* vix, bergomi::PathValues& values) {
  constexpr int kLongRun = 4096;
  const int in_pairs = run.count + run.count % 2;  // a chunk must start with a pair of normals
  for (int group = 0; group * kLanesFor<Real> < paths.state.paths; group += kDrawGroups) {
    const TileState<Real, kDrawGroups> state(paths.state, group);
    Draws<Real> memories[bergomi::kMostMemories];
    for (int m = 0; m < run.memory_count; ++m) memories[m] = state.get(chain::kMemories + m);
    Chunk<Real, kDrawGroups> normals;
    StepSums<Real> sums;
    Draws<Real> cubes{};
    for (int first = 0; first < run.count; first += kChunkSteps) {
      const int count = least(kChunkSteps, run.count - first);
      draw_chunk(paths.drawn + first, count, state, normals);
      for (int k = 0; k < count; ++k) {
        const Draws<Real> normal = normals.get(k);
        const bergomi::Step& step = run.steps[first + k];
        const auto deviation = deviation_of_step<Real>(run, first + k, memories, normal);
        sums.add(step, deviation, normal - static_cast<Real>(run.own));
        cubes = mul_add(deviation * deviation, deviation * as<Real>(step.variance_ratio), cubes);
      }
      if ((first + count) % kLongRun == 0) runtime::checkpoint();
    }

    draw_chunk(paths.drawn + in_pairs, 2, state, normals);
    const auto [log_forward, variance] = sums.law(run, paths.rho);
    const auto curvature = cubes * static_cast<Real>(ending.skew) / variance;
    const auto log_spot = state.get(chain::kValue) + log_forward +
                          skewed_return<Real>(normals.get(0), variance, curvature);
    state.set(chain::kValue, log_spot);
    const Draws<Real> of_variance = normals.get(1);
    auto exponent =
        mul_add(of_variance, static_cast<Real>(ending.rest), static_cast<Real>(ending.mean));
    for (int m = 0; m < run.memory_count; ++m) {
      exponent = exponent + memories[m];
      state.set(chain::kMemories + m, memories[m]);
    }
    const auto spot = power_of_two<Real>(log_spot * kLog2E<Real>);
    const auto root = power_of_two<Real>(exponent);
    const auto put = [&](double* to, const Draws<Real>& x) {
      for (int g = 0; g < kDrawGroups; ++g) store(to + (group + g) * kLanesFor<Real>, x.parts[g]);
    };
    put(values.spots, spot);
    put(values.variances, root * root);
    put(values.gains, sums.integrated_variance());
    if (vix == nullptr) continue;

    draw_chunk(paths.drawn + in_pairs + 2, bergomi::kVixNodes, state, normals);
    put(values.vixes, vix_of(vix->law, normals, [&](int node) {
          const double* reads = vix->reads + node * run.memory_count;
          auto known = of_variance * static_cast<Real>(vix->with_variance[node]);
          for (int m = 0; m < run.memory_count; ++m)
            known = mul_add(static_cast<Real>(reads[m]), memories[m], known);
          return known;
        }));
  }
  paths.drawn += in_pairs + 2 + (vix == nullptr ? 0 : bergomi::kVixNodes);
}

}  // namespace haarfbm::HAARFBM_TARGET
