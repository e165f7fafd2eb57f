// The consumer that stores each chunk in rows of the result.
#pragma once

#include <cstddef>
#include <cstdint>

#include "chain/kernels/tile.hpp"
#include "simd/row_store.hpp"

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

class Store {
 public:
  Store(const chain::Stretch& stretch, const chain::Storage& storage)
      : state_(stretch.state), storage_(storage) {}

  template <int kGroups>
  HAARFBM_INLINE void take(const Drawn<kGroups>& path) const {
    write(path, storage_.out.path);
  }
  template <int kGroups>
  HAARFBM_INLINE void take(const Drawn<kGroups>& path, const Drawn<kGroups>& brownian) const {
    write(path, storage_.out.path);
    write(brownian, storage_.out.brownian);
  }

 private:
  template <int kGroups>
  HAARFBM_INLINE void write(const Drawn<kGroups>& drawn, const runtime::Sink& sink) const {
    if (!is_wanted(sink)) return;
    const TileState<kGroups> state(state_, drawn.first_group);
    const int row = drawn.first_group * kLanes;
    const auto rows = static_cast<int>(least<std::int64_t>(kGroups * kLanes, state_.paths - row));
    const Destination<kGroups> to{sink,        row,
                                  rows,        storage_.first_column + drawn.first,
                                  drawn.scale, state.get(drawn.value_slot)};
    const bool wants_values = storage_.quantity == runtime::Quantity::values;
    const auto write_as = [&](auto* data) {
      if (wants_values && drawn.values == nullptr) {
        state.set(drawn.value_slot, write_rows<true>(to, data, drawn.steps, *drawn.increments));
      } else {
        write_rows<false>(to, data, drawn.steps, wants_values ? *drawn.values : *drawn.increments);
      }
    };
    sink.doubles != nullptr ? write_as(sink.doubles) : write_as(sink.floats);
  }

  const chain::State& state_;
  const chain::Storage& storage_;
};

}  // namespace haarfbm::HAARFBM_TARGET
