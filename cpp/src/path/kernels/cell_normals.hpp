// The tree's normals. Here and in the walker, Real is Reals, with a cell in each lane, or double.
// Both do the same arithmetic, and give the same bits.
#pragma once

#include <cstdint>

#include "path/kernel_table.hpp"
#include "random/kernels/normals.hpp"
#include "simd/products.hpp"

namespace haarfbm::HAARFBM_TARGET {

using path::kFar;
using path::kState;
using random::Stream;

template <class Real>
struct IntegersLike {
  using Index = Indices;
  using Word = Words;
};
template <>
struct IntegersLike<double> {
  using Index = std::int64_t;
  using Word = std::uint64_t;
};
template <class Real>
using IndexLike = typename IntegersLike<Real>::Index;

template <class Real>
inline constexpr int kLanesOf = kLanes;
template <>
inline constexpr int kLanesOf<double> = 1;

template <class Vector>
HAARFBM_INLINE auto lane_of(const Vector& x, [[maybe_unused]] int lane) {
  if constexpr (sizeof x == sizeof(double)) {
    return x;
  } else {
    return x[lane];
  }
}

/// The index whose lanes are value(0), value(1), ...
template <class Real, class Value>
HAARFBM_INLINE IndexLike<Real> index_from(const Value& value) {
  if constexpr (kLanesOf<Real> == 1) {
    return value(0);
  } else {
    Indices index{};
    HAARFBM_UNROLL
    for (int lane = 0; lane < kLanes; ++lane) index[lane] = value(lane);
    return index;
  }
}

template <class Real>
class CellNormals {
 public:
  using Index = IndexLike<Real>;

  explicit CellNormals(const path::Tree& tree)
      : philox_(tree.key), first_(tree.first), has_past_(tree.has_past) {}

  /// `paths` count within the batch.
  void select(Index paths) { paths_ = Word(paths + first_); }

  /// Pairs first_pair, ... of kCells cells in a row.
  template <int kCells, int kPairs>
  HAARFBM_INLINE void normals(Stream stream, int level, Index first_cell, Real* out,
                              int first_pair = 0) const {
    draw<kCells, kPairs>(philox_, paths_ | tag_of(stream, level, first_pair), first_cell, out);
  }

  /// The same where the first cell may lie before time 0.
  template <int kCells, int kPairs>
  HAARFBM_INLINE void past_normals(Stream stream, int level, Index first_cell, Real* out) const {
    normals<kCells, kPairs>(stream, level, first_cell, out);
    if (has_past_) return;
    HAARFBM_UNROLL
    for (int i = 0; i < 2 * kPairs; ++i) out[i] = first_cell >= 0 ? out[i] : Real{};
  }

  void tail(Real* out) const {
    if (has_past_) {
      normals<1, kState / 2>(Stream::tail, 0, Index{}, out);
    } else {
      clear<kState>(out);
    }
  }

 private:
  using Word = typename IntegersLike<Real>::Word;

  Word paths_{};
  Philox philox_;
  std::int64_t first_;
  bool has_past_;
};

/// The states of a cell's two children.
template <class Real>
__attribute__((noinline)) void split_state(const path::Tables& tables, const Real* state,
                                           const Real* fresh, Real* children) {
  Real inputs[2 * kState];
  copy<kState>(state, inputs);
  copy<kState>(fresh, inputs + kState);
  for (int side = 0; side < 2; ++side) {
    multiply<path::kMoments>(tables.split[side], inputs, children + side * kState);
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
