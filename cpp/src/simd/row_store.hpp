// Kernels hold a path in each lane, and users want a path in each row.
#pragma once

#include <cstdint>

#include "runtime/output/sink.hpp"
#include "simd/products.hpp"

namespace haarfbm::HAARFBM_TARGET {

HAARFBM_INLINE bool is_wanted(const runtime::Sink& sink) {
  return sink.doubles != nullptr || sink.floats != nullptr;
}

/// Where each lane's first step goes. Only columns from 0 to width - 1 are written.
struct LanePlaces {
  Indices rows;
  Indices columns;
  int lanes;  ///< in use
  std::int64_t width;
};

template <int kSteps, class T>
HAARFBM_INLINE void store_rows(const runtime::Sink& sink, T* data, const LanePlaces& places,
                               const Reals* steps) {
  constexpr int kSquares = kSteps / kLanes;
  Reals rows[kSteps];
  copy<kSteps>(steps, rows);
  HAARFBM_UNROLL
  for (int square = 0; square < kSquares; ++square) transpose(rows + square * kLanes);
  for (int lane = 0; lane < places.lanes; ++lane) {
    T* row = data + places.rows[lane] * sink.row_stride;
    const std::int64_t column = places.columns[lane];
    if (sink.column_stride == 1 && column >= 0 && column + kSteps <= places.width) {
      HAARFBM_UNROLL
      for (int square = 0; square < kSquares; ++square) {
        store(row + column + square * kLanes, rows[square * kLanes + lane]);
      }
      continue;
    }
    const auto stop = least<std::int64_t>(kSteps, places.width - column);
    for (auto i = greatest<std::int64_t>(0, -column); i < stop; ++i) {
      row[(column + i) * sink.column_stride] = static_cast<T>(steps[i][lane]);
    }
  }
}

template <int kSteps>
HAARFBM_INLINE void store_rows(const runtime::Sink& sink, const LanePlaces& places,
                               const Reals* steps) {
  if (sink.doubles != nullptr) {
    store_rows<kSteps>(sink, sink.doubles, places, steps);
  } else {
    store_rows<kSteps>(sink, sink.floats, places, steps);
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
