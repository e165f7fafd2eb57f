// Stores each chunk in rows of the result.
#pragma once

#include <cstddef>
#include <cstdint>

#include "chain/kernels/tile.hpp"
#include "simd/row_store.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// Where a chunk of one group goes.
template <class T>
struct Destination {
  T* first_row;
  std::ptrdiff_t row_stride;
  std::ptrdiff_t column_stride;
  int rows;
  std::int64_t column;
};

/// Stores whole squares of steps and paths in rows, and returns how many steps those were.
template <class Real, class T, class Next>
HAARFBM_INLINE int write_squares(const Destination<T>& to, int steps, const Next& next) {
  constexpr int kSide = kLanesFor<Real>;
  // Three lines of the cache. The rows are too many for the processor's own prefetching.
  constexpr int kAhead = sizeof(T) == 8 ? 24 : 48;
  const std::ptrdiff_t row_stride = to.row_stride;
  const int rows = to.rows;
  T* corner = to.first_row + to.column;
  for (int row = 0; row < rows; ++row) {
    __builtin_prefetch(corner + row * row_stride + kAhead, 1);
    if (sizeof(T) == 8) __builtin_prefetch(corner + row * row_stride + kAhead + 8, 1);
  }
  int k = 0;
  for (; k + kSide <= steps; k += kSide, corner += kSide) {
    VectorOf<Real> square[kSide];
    HAARFBM_UNROLL
    for (int i = 0; i < kSide; ++i) square[i] = next(k + i);
    transpose(square);
    HAARFBM_UNROLL
    for (int lane = 0; lane < kSide; ++lane) {
      if (lane < rows) store(corner + lane * row_stride, square[lane]);
    }
  }
  return k;
}

/// Scales a chunk's numbers, and stores them or their sums from `value` on. It returns the last
/// sum.
template <bool kAsSums, class Real, class T>
__attribute__((noinline)) VectorOf<Real> write_rows(const Destination<T>& to, int steps,
                                                    const VectorOf<Real>* numbers,
                                                    VectorOf<Real> scale, VectorOf<Real> value) {
  const auto next = [&](int k) __attribute__((always_inline)) {
    const VectorOf<Real> scaled = numbers[k] * scale;
    value += scaled;
    return kAsSums ? value : scaled;
  };
  int k = 0;
  if (to.column >= 0 && to.row_stride == 1 && to.rows == kLanesFor<Real>) {
    for (; k < steps; ++k) store(to.first_row + (to.column + k) * to.column_stride, next(k));
  } else if (to.column >= 0 && to.column_stride == 1) {
    k = write_squares<Real>(to, steps, next);
  }
  for (; k < steps; ++k) {
    T lanes[kLanesFor<Real>];
    store(lanes, next(k));
    for (int row = 0; to.column + k >= 0 && row < to.rows; ++row) {
      to.first_row[row * to.row_stride + (to.column + k) * to.column_stride] = lanes[row];
    }
  }
  return value;
}

/// It keeps each path's value in the state, also where nothing is stored.
class Store {
 public:
  Store(const chain::Stretch& stretch, const chain::Storage& storage)
      : state_(stretch.state), storage_(storage) {}

  template <class Real, int kGroups>
  HAARFBM_INLINE void take(const Drawn<Real, kGroups>& path) const {
    write(path, storage_.out.path);
  }
  template <class Real, int kGroups>
  HAARFBM_INLINE void take(const Drawn<Real, kGroups>& path,
                           const Drawn<Real, kGroups>& brownian) const {
    write(path, storage_.out.path);
    write(brownian, storage_.out.brownian);
  }

 private:
  template <class Real, int kGroups>
  HAARFBM_INLINE void write(const Drawn<Real, kGroups>& drawn, const runtime::Sink& sink) const {
    const TileState<Real, kGroups> state(state_, drawn.first_group);
    auto value = state.get(drawn.value_slot);
    if (sink.doubles != nullptr) {
      write(drawn, sink, sink.doubles, value);
    } else if (sink.floats != nullptr) {
      write(drawn, sink, sink.floats, value);
    } else {
      for (int k = 0; k < drawn.steps; ++k) value = value + drawn.increments->get(k) * drawn.scale;
    }
    if (drawn.values == nullptr) state.set(drawn.value_slot, value);
  }

  template <class Real, int kGroups, class T>
  HAARFBM_INLINE void write(const Drawn<Real, kGroups>& drawn, const runtime::Sink& sink, T* data,
                            Tile<Real, kGroups>& value) const {
    const bool wants_values = storage_.quantity == runtime::Quantity::values;
    const auto* numbers = wants_values && drawn.values != nullptr ? drawn.values : drawn.increments;
    const auto writer = wants_values && drawn.values == nullptr ? write_rows<true, Real, T>
                                                                : write_rows<false, Real, T>;
    HAARFBM_UNROLL
    for (int g = 0; g < kGroups; ++g) {
      const std::int64_t row = (drawn.first_group + g) * kLanesFor<Real>;
      const auto rows = static_cast<int>(least<std::int64_t>(kLanesFor<Real>, state_.paths - row));
      value.parts[g] = writer({data + row * sink.row_stride, sink.row_stride, sink.column_stride,
                               rows, storage_.first_column + drawn.first},
                              drawn.steps, numbers->steps[g], drawn.scale.parts[g], value.parts[g]);
    }
  }

  const chain::State& state_;
  const chain::Storage& storage_;
};

}  // namespace haarfbm::HAARFBM_TARGET
