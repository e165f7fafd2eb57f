// The sixteen steps of a grid below one cell.
#pragma once

#include "path/kernels/walker.hpp"

namespace haarfbm::HAARFBM_TARGET {

using path::kLeafHeight;
using path::kLeafSteps;

constexpr int cells_at(int height) { return kLeafSteps >> height; }

/// A leaf keeps its normals by height, from the top: the left neighbour's last cell, then its own.
constexpr int offset_of(int height) {
  int offset = 0;
  for (int above = kLeafHeight; above > height; --above) {
    offset += (cells_at(above) + 1) * path::fresh_for_path(above);
  }
  return offset;
}

template <class Real>
class Leaf {
 public:
  using Index = IndexLike<Real>;

  Leaf(const path::Tree& tree, const CellNormals<Real>& cell_normals, int level)
      : tables_(tree.tables->leaf), cell_normals_(cell_normals), level_(level) {}

  /// Draws the normals below `cell`. `follows_last` says that the last call was for its left
  /// neighbour, whose rightmost normals are then at hand.
  void draw(const Cell<Real>& cell, bool follows_last) {
    for_each_height([&](auto height) { draw_height<height()>(cell.index, follows_last); });
  }

  __attribute__((noinline)) void path(const Cell<Real>& cell, path::Quantity quantity,
                                      Real* out) const {
    Real bends[kLeafSteps - 1];
    multiply(tables_.from_far, cell.far, bends);
    accumulate(tables_.from_left, cell.left, bends);
    accumulate(tables_.from_state, cell.state, bends);
    for_each_height([&](auto height) __attribute__((always_inline)) {
      add_fresh<height()>(fresh_tables<height()>().path, 0, bends);
    });
    unfold(cell.path, cell.scale, bends, quantity, out);
  }

  __attribute__((noinline)) void brownian(const Cell<Real>& cell, path::Quantity quantity,
                                          Real* out) const {
    Real bends[kLeafSteps - 1];
    multiply(tables_.brownian_from_state, cell.state, bends);
    for_each_height([&](auto height) __attribute__((always_inline)) {
      add_fresh<height()>(fresh_tables<height()>().brownian, 1, bends);
      add_extra_pair<height()>(cell.index, bends);
    });
    unfold(cell.brownian, cell.brownian_scale, bends, quantity, out);
  }

 private:
  template <int kValue>
  struct Constant {
    constexpr int operator()() const { return kValue; }
  };

  template <class Action>
  static HAARFBM_INLINE void for_each_height(const Action& action) {
    static_assert(kLeafHeight == 4);
    action(Constant<4>{});
    action(Constant<3>{});
    action(Constant<2>{});
    action(Constant<1>{});
  }

  template <int kHeight>
  const path::FreshTables<kHeight>& fresh_tables() const {
    return tables_;
  }

  template <int kHeight>
  HAARFBM_INLINE void draw_height(Index leaf, bool follows_last) {
    constexpr int kCells = cells_at(kHeight);
    constexpr int kFresh = path::FreshTables<kHeight>::kShared;
    constexpr int kOffset = offset_of(kHeight);
    const int level = level_ + kLeafHeight - kHeight;
    const Index first = leaf * kCells;
    Real* fresh = fresh_ + kOffset;
    if (follows_last) {
      copy<kFresh>(fresh + kCells * kFresh, fresh);
    } else {
      cell_normals_.template past_normals<1, kFresh / 2>(Stream::fresh, level, first - 1, fresh);
    }
    cell_normals_.template normals<kCells, kFresh / 2>(Stream::fresh, level, first, fresh + kFresh);
  }

  /// A table's inputs begin with the left neighbour's normals (`skip` 0) or the cell's own (1).
  template <int kHeight, class Table>
  HAARFBM_INLINE void add_fresh(const Table& table, int skip, Real* bends) const {
    constexpr int kFresh = path::FreshTables<kHeight>::kShared;
    constexpr int kOffset = offset_of(kHeight);
    accumulate_each<cells_at(kHeight), kFresh, 1 << kHeight>(
        table, fresh_ + kOffset + skip * kFresh, bends);
  }

  template <int kHeight>
  HAARFBM_INLINE void add_extra_pair(Index leaf, Real* bends) const {
    constexpr int kFresh = path::FreshTables<kHeight>::kShared;
    if constexpr (path::fresh_for_brownian(kHeight) > kFresh) {
      constexpr int kCells = cells_at(kHeight);
      Real extra[2 * kCells];
      cell_normals_.template normals<kCells, 1>(Stream::fresh, level_ + kLeafHeight - kHeight,
                                                leaf * kCells, extra, kFresh / 2);
      accumulate_each<kCells, 2, 1 << kHeight>(fresh_tables<kHeight>().brownian_extra, extra,
                                               bends);
    }
  }

  static HAARFBM_INLINE void unfold(const Chord<Real>& whole, double scale, const Real* bends,
                                    path::Quantity quantity, Real* out) {
    Real values[kLeafSteps + 1];
    Real increments[kLeafSteps];
    values[0] = whole.start;
    values[kLeafSteps] = whole.start + whole.increment;
    increments[0] = whole.increment;
    for_each_height([&](auto height) __attribute__((always_inline)) {
      constexpr int kHalf = 1 << (height() - 1);
      HAARFBM_UNROLL
      for (int start = 0; start < kLeafSteps; start += 2 * kHalf) {
        const Real bend = scale * bends[start + kHalf - 1];
        increments[start + kHalf] = mul_add(0.5, increments[start], -bend);
        increments[start] = mul_add(0.5, increments[start], bend);
        values[start + kHalf] = values[start] + increments[start];
      }
    });
    if (quantity == path::Quantity::values) {
      copy<kLeafSteps>(values + 1, out);
    } else {
      copy<kLeafSteps>(increments, out);
    }
  }

  Real fresh_[offset_of(0)];
  const path::LeafTables& tables_;
  const CellNormals<Real>& cell_normals_;
  int level_;
};

}  // namespace haarfbm::HAARFBM_TARGET
