// The fast sum's passes over one block of cells.
#pragma once

#include <cstdint>

#include "series/kernel_table.hpp"
#include "simd/elementary.hpp"
#include "simd/products.hpp"

namespace haarfbm::HAARFBM_TARGET {

inline void leaf_moments(const series::Multipoles& operators, const double* steps,
                         std::int64_t leaves, series::Expansion* out) {
  for (std::int64_t leaf = 0; leaf < leaves; ++leaf) {
    multiply(operators.from_steps, steps + leaf * series::kOrder, out[leaf].of);
  }
}

inline void merge_up(const series::Multipoles& operators, std::int64_t leaves,
                     series::Expansion* pyramid) {
  for (std::int64_t cell = leaves - 1; cell > 0; --cell) {
    series::Expansion left;
    series::Expansion right;
    multiply(operators.merge[0], pyramid[2 * cell].of, left.of);
    multiply(operators.merge[1], pyramid[2 * cell + 1].of, right.of);
    for (int n = 0; n < series::kOrder; ++n) pyramid[cell].of[n] = left.of[n] + right.of[n];
  }
}

inline void push_down(const series::Multipoles& operators, std::int64_t leaves,
                      const series::Expansion* own, const series::Expansion* left,
                      series::Expansion* far) {
  for (std::int64_t level_start = 1; level_start < leaves; level_start *= 2) {
    for (std::int64_t cell = level_start; cell < 2 * level_start; ++cell) {
      const series::Expansion* cousins =
          cell > level_start ? own + 2 * (cell - 1) : left + 4 * level_start - 2;
      series::Expansion halves[2] = {};
      HAARFBM_UNROLL
      for (int side = 0; side < 2; ++side) {
        accumulate(operators.zoom[side], far[cell].of, halves[side].of);
        accumulate(operators.absorb[0], cousins[side].of, halves[side].of);
      }
      accumulate(operators.absorb[1], cousins[0].of, halves[1].of);
      far[2 * cell] = halves[0];
      far[2 * cell + 1] = halves[1];
    }
  }
}

/// What the steps of a leaf and of the leaf before it add at x steps into the leaf.
HAARFBM_INLINE double near_field(double p, const double* steps, double x) {
  constexpr int kAtOnce = 4 * kLanes;
  constexpr double kTouching = 1e-100;  // nearer than this adds nothing, and may be subnormal
  Reals sum{};
  for (int first = -series::kOrder; first < series::kOrder && first < x; first += kAtOnce) {
    const auto edges = counting_from<4>(first);
    const auto before = load_pack<4>(steps + first - 1);
    const auto jumps =
        load_pack<4>(steps + first) - where_at_least(edges, 1 - series::kOrder, before, 0);
    const auto distance = x - edges;
    const auto powers = power(where_at_least(distance, kTouching, distance, 1), p);
    const auto terms = where_at_least(distance, kTouching, powers * jumps, 0);
    sum += (terms.parts[0] + terms.parts[1]) + (terms.parts[2] + terms.parts[3]);
  }
  return sum_lanes(sum) / p;
}

inline void evaluate_steps(const series::Multipoles& operators, const double* steps,
                           const series::Expansion* leaf_far, std::int64_t leaves,
                           std::int64_t count, double* positions_then_values) {
  for (std::int64_t i = 0; i < count; ++i) {
    const double position = positions_then_values[i];
    const auto leaf = least(static_cast<std::int64_t>(position / series::kOrder), leaves - 1);
    const double x = position - static_cast<double>(leaf * series::kOrder);
    series::Expansion far;
    multiply(operators.to_powers, leaf_far[leaf].of, far.of);
    positions_then_values[i] = polynomial(x / series::kOrder - 0.5, far.of) +
                               near_field(operators.p, steps + leaf * series::kOrder, x);
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
