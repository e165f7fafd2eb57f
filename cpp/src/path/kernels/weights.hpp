// Many paths at the same times: known weights on each path's normals, with a path in each lane.
#pragma once

#include <cstdint>

#include "path/kernels/walker.hpp"
#include "simd/row_store.hpp"

namespace haarfbm::HAARFBM_TARGET {

HAARFBM_INLINE void write_column(const path::Sink& sink, std::int64_t first_row, int rows,
                                 int column, Reals values) {
  for (int lane = 0; lane < rows; ++lane) {
    const std::int64_t place = (first_row + lane) * sink.row_stride + column * sink.column_stride;
    if (sink.doubles != nullptr) sink.doubles[place] = values[lane];
    if (sink.floats != nullptr) sink.floats[place] = static_cast<float>(values[lane]);
  }
}

inline void sum_weighted(const path::Tree& tree, const path::WeightedTimes& weights,
                         const path::Sinks& out) {
  const bool with_brownian = is_wanted(out.brownian);
  CellNormals<Reals> cell_normals(tree);
  const Scratch<Reals> slots(static_cast<std::size_t>(weights.slots) * kState);
  for (std::int64_t first = 0; first < tree.paths; first += kLanes) {
    cell_normals.select(lane_numbers<Indices>() + first);
    const auto lanes = static_cast<int>(least<std::int64_t>(kLanes, tree.paths - first));
    const path::Summand* summand = weights.summands;
    for (int time = 0; time < weights.times; ++time) {
      Reals path{};
      Reals brownian{};
      for (; summand != weights.summands + weights.ends[time]; ++summand) {
        Reals* normals = &slots[summand->slot * kState];
        if (summand->is_new) {
          cell_normals.normals<1, kState / 2>(summand->stream, summand->level,
                                              Indices{} + summand->cell, normals);
        }
        path += weighted_sum(summand->path, normals);
        if (with_brownian) brownian += weighted_sum(summand->brownian, normals);
      }
      write_column(out.path, first, lanes, time, path);
      write_column(out.brownian, first, lanes, time, brownian);
    }
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
