// From a chunk's increments to rows of the result.
#pragma once

#include <cstddef>
#include <cstdint>

#include "chain/kernels/tile.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// Where a chunk of one process goes.
template <int kGroups>
struct Destination {
  const runtime::Sink& sink;
  int first_row;
  int rows;
  std::int64_t column;
  Pack<Reals, kGroups> scale;
  Pack<Reals, kGroups> value;  ///< before the chunk
};

/// Scales a chunk's increments, sums them if values are wanted, and stores them, a square of steps
/// and paths at a time. It returns the last value.
template <bool kAsValues, class T, int kGroups>
__attribute__((noinline)) Pack<Reals, kGroups> write_rows(const Destination<kGroups>& to, T* data,
                                                          int steps,
                                                          const Chunk<kGroups>& increments) {
  constexpr int kAhead = 24;  // columns; the rows are too many for the processor's own prefetching
  const std::ptrdiff_t row_stride = to.sink.row_stride;
  const std::ptrdiff_t column_stride = to.sink.column_stride;
  const auto scale = to.scale;
  auto value = to.value;
  const auto next = [&](int k) __attribute__((always_inline)) {
    return value = kAsValues ? value + increments.get(k) * scale : increments.get(k) * scale;
  };
  data += to.first_row * row_stride;
  int k = 0;
  if (column_stride == 1 && to.column >= 0) {
    const int rows = to.rows;
    T* corner = data + to.column;
    for (int row = 0; row < rows; ++row) {
      __builtin_prefetch(corner + row * row_stride + kAhead, 1);
      __builtin_prefetch(corner + row * row_stride + kAhead + 8, 1);
    }
    for (; k + kLanes <= steps; k += kLanes, corner += kLanes) {
      Reals squares[kGroups][kLanes];
      HAARFBM_UNROLL
      for (int i = 0; i < kLanes; ++i) {
        next(k + i);
        HAARFBM_UNROLL
        for (int g = 0; g < kGroups; ++g) squares[g][i] = value.parts[g];
      }
      HAARFBM_UNROLL
      for (int g = 0; g < kGroups; ++g) {
        transpose(squares[g]);
        HAARFBM_UNROLL
        for (int lane = 0; lane < kLanes; ++lane) {
          if (g * kLanes + lane < rows)
            store(corner + (g * kLanes + lane) * row_stride, squares[g][lane]);
        }
      }
    }
  }
  for (; k < steps; ++k) {
    double numbers[kGroups * kLanes];
    store(numbers, next(k));
    for (int row = 0; to.column + k >= 0 && row < to.rows; ++row) {
      data[row * row_stride + (to.column + k) * column_stride] = static_cast<T>(numbers[row]);
    }
  }
  return value;
}

template <int kGroups>
HAARFBM_INLINE Destination<kGroups> destination(const chain::Stretch& stretch,
                                                const runtime::Sink& sink, int first_group,
                                                int first, const Pack<Reals, kGroups>& scale,
                                                const Pack<Reals, kGroups>& value) {
  const int row = first_group * kLanes;
  return {sink,  row,  least(kGroups * kLanes, stretch.paths - row), stretch.first_column + first,
          scale, value};
}

/// The value so far is kept in `slot`.
template <int kGroups>
HAARFBM_INLINE void write_chunk(const chain::Stretch& stretch, const runtime::Sink& sink,
                                int first_group, int first, int steps,
                                const Pack<Reals, kGroups>& scale, int slot,
                                const Chunk<kGroups>& increments) {
  const TileState<kGroups> state(stretch, first_group);
  const auto to = destination(stretch, sink, first_group, first, scale, state.get(slot));
  const auto write = [&](auto* data) {
    return stretch.quantity == runtime::Quantity::values
               ? write_rows<true>(to, data, steps, increments)
               : write_rows<false>(to, data, steps, increments);
  };
  state.set(slot, sink.doubles != nullptr ? write(sink.doubles) : write(sink.floats));
}

/// The same for a path whose steps give values, each with its own scale. It overwrites them.
template <int kGroups>
__attribute__((noinline)) void write_chunk_of_values(const chain::Stretch& stretch, int first_group,
                                                     int first, int steps, Chunk<kGroups>& values) {
  const TileState<kGroups> state(stretch, first_group);
  auto before = state.get(chain::kValue);
  for (int k = 0; k < steps; ++k) {
    const auto value = values.get(k) * stretch.value_scales[first + k];
    values.set(k, stretch.quantity == runtime::Quantity::values ? value : value - before);
    before = value;
  }
  state.set(chain::kValue, before);
  const runtime::Sink& sink = stretch.out.path;
  const auto to = destination(stretch, sink, first_group, first, Pack<Reals, kGroups>{} + 1.0, {});
  sink.doubles != nullptr ? write_rows<false>(to, sink.doubles, steps, values)
                          : write_rows<false>(to, sink.floats, steps, values);
}

}  // namespace haarfbm::HAARFBM_TARGET
