// From a track's likelihood in each cell to its posterior.
#pragma once

#include "simd/elementary.hpp"
#include "tracks/kernel_table.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// A row of the grid's cells, which are taken together to hide each formula's latency.
using CellRun = Pack<Reals, tracks::kCellsInRun / kLanes>;

HAARFBM_INLINE CellRun run_at(const double* numbers) {
  return load_pack<kPartsOf<CellRun>>(numbers);
}

HAARFBM_INLINE double sum_of(const CellRun& run) {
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
  for (int i = 0; i < cells.count; i += tracks::kCellsInRun) {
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
  for (int i = 0; i < count; i += tracks::kCellsInRun) {
    const CellRun mass = exp2_minus(within(run_at(log2_weights + i) - top, 200), 0.0);
    store(masses + i, mass);
    sum = sum + mass;
  }
  const double inverse = 1 / sum_of(sum);
  for (int i = 0; i < count; i += kLanes) store(masses + i, load(masses + i) * inverse);
  return top;
}

/// By Wilson and Hilferty, the cube root of a chi-squared is nearly normal. The density (1 -
/// u^2)^6, which has a variance of 1 / 15, stands in for that normal.
inline double log2_median(const tracks::CellMixture& mixture) {
  constexpr double kBelow[] = {1.4663085937499998, -2.9326171874999996, 4.398925781249999,
                               -4.189453124999999, 2.4438476562499996,  -0.7998046874999998,
                               0.11279296874999999};
  constexpr double kRootOf15 = 3.872983346207417;
  CellRun means{};
  for (int i = 0; i < mixture.count; i += tracks::kCellsInRun) {
    means = mul_add(run_at(mixture.masses + i),
                    run_at(mixture.log2_centres + i) + run_at(mixture.log2_offsets + i), means);
  }
  const double mean = sum_of(means);
  const double sharpest = 1 / square_root(greatest(mixture.variance, 1e-30));
  CellRun roots[tracks::kMostCells / tracks::kCellsInRun];
  CellRun scales[tracks::kMostCells / tracks::kCellsInRun];
  const int runs = mixture.count / tracks::kCellsInRun;
  for (int run = 0, i = 0; run < runs; ++run, i += tracks::kCellsInRun) {
    const CellRun own = run_at(mixture.log2_centres + i) + run_at(mixture.log2_offsets + i);
    roots[run] = exp2_minus(within((own - mean) * (1 / 3.0), 300), 0.0);
    scales[run] = each([=](Reals x) { return least(x, spread(sharpest)) * (1 / kRootOf15); },
                       run_at(mixture.sharpness + i));
  }
  // Newton's method for the inverse cube root of the median, within a bracket that it narrows.
  double low = 1e-6;
  double high = 1e6;
  double y = 1 - mixture.variance;
  for (int turn = 0; turn < 60; ++turn) {
    CellRun excess{};
    CellRun slope{};
    for (int run = 0; run < runs; ++run) {
      const CellRun masses = run_at(mixture.masses + run * tracks::kCellsInRun);
      const CellRun u = within(mul_add(roots[run], -y, 1 - mixture.variance) * scales[run], 1);
      const CellRun square = u * u;
      const CellRun cube = (1.0 - square) * (1.0 - square) * (1.0 - square);
      excess = mul_add(masses * u, polynomial(square, kBelow), excess);
      slope = mul_add(masses * roots[run] * scales[run], cube * cube, slope);
    }
    const double above = sum_of(excess);
    const double change = above / greatest(kBelow[0] * sum_of(slope), 1e-300);
    (above > 0 ? low : high) = y;
    const bool is_inside = y + change >= low && y + change <= high && change < y;
    y = is_inside ? y + change : square_root(greatest(low, y / 4) * least(high, 4 * y));
    if (is_inside && above * above < 1e-4) break;
  }
  return mean - 3 * __builtin_log2(y);
}

}  // namespace haarfbm::HAARFBM_TARGET
