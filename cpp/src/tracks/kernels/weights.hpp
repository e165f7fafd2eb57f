// From a track's likelihood in each cell to its posterior.
#pragma once

#include "simd/elementary.hpp"
#include "tracks/kernel_table.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// Cells that are taken together, to hide each formula's latency.
using CellRun = Pack<Reals, 4>;
inline constexpr int kCellsAtOnce = 4 * kLanes;

HAARFBM_INLINE CellRun run_at(const double* numbers) {
  return load_pack<kPartsOf<CellRun>>(numbers);
}

template <int kParts>
HAARFBM_INLINE double sum_of(const Pack<Reals, kParts>& run) {
  Reals sum{};
  for (const Reals& part : run.parts) sum += part;
  return sum_lanes(sum);
}

HAARFBM_INLINE CellRun within(const CellRun& x, double bound) {
  return each([=](Reals part) { return least(greatest(part, spread(-bound)), spread(bound)); }, x);
}

/// A cell that doubles cannot hold gets no weight.
inline void weigh(const tracks::Weighing& cells) {
  const double log2_freedom = __builtin_log2(cells.freedom);
  for (int i = 0; i < cells.count; i += kCellsAtOnce) {
    const CellRun squares = run_at(cells.squares + i);
    CellRun weight = mul_add(-cells.half_axes, run_at(cells.log2_determinants + i),
                             run_at(cells.log2_priors + i));
    CellRun centre;
    if (cells.log2_signals != nullptr) {
      centre = run_at(cells.log2_signals + i);
      weight = mul_add(squares * exp2_minus(within(centre * -1.0, 900), 0.0), -0.7213475204444817,
                       weight);  // log2(e) / 2
    } else {
      centre = log2(squares) - log2_freedom;
    }
    weight = mul_add(-cells.freedom / 2, centre, weight);
    const CellRun test = weight * 0.0 + squares * 0.0;
    store(cells.log2_weights + i, where_at_least(test, 0, weight, -1e300));
    store(cells.log2_centres + i, where_at_least(test, 0, centre, 0));
  }
}

inline double normalise(const double* log2_weights, int count, double* masses) {
  Reals tops = load(log2_weights);
  for (int i = kLanes; i < count; i += kLanes) tops = greatest(tops, load(log2_weights + i));
  double top = tops[0];
  for (int lane = 1; lane < kLanes; ++lane) top = greatest<double>(top, tops[lane]);
  CellRun sum{};
  for (int i = 0; i < count; i += kCellsAtOnce) {
    const CellRun mass = exp2_minus(within(run_at(log2_weights + i) - top, 200), 0.0);
    store(masses + i, mass);
    sum = sum + mass;
  }
  const double inverse = 1 / sum_of(sum);
  for (int i = 0; i < count; i += kLanes) store(masses + i, load(masses + i) * inverse);
  return top;
}

}  // namespace haarfbm::HAARFBM_TARGET
