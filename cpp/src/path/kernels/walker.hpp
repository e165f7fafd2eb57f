// The walk down the tree that grids, single times and first passage all share.
#pragma once

#include <cstdint>

#include "math/constants.hpp"
#include "path/kernels/cell_normals.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// A process over a cell. Increments are passed down, as differences of values would cancel.
template <class Real>
struct Chord {
  Real start;
  Real increment;
};

template <class Real, class Mask>
HAARFBM_INLINE Chord<Real> half_of(const Chord<Real>& whole, Real bend, Mask is_right) {
  const Real left = mul_add(0.5, whole.increment, bend);
  const Real right = mul_add(0.5, whole.increment, -bend);
  return {is_right ? whole.start + left : whole.start, is_right ? right : left};
}

template <class Real>
struct Cell {
  IndexLike<Real> index;
  Real state[kState];
  Real left[kState];  ///< the left neighbour's state
  Real far[kFar];
  Chord<Real> path;
  Chord<Real> brownian;
  double scale;  ///< of a bend on this level
  double brownian_scale;
};

template <int kCount, class Real>
HAARFBM_INLINE Real weighted_sum(const double (&weights)[kCount], const Real* values) {
  Real even{};
  Real odd{};
  HAARFBM_UNROLL
  for (int i = 0; i < kCount; i += 2) {
    even = mul_add(weights[i], values[i], even);
    odd = mul_add(weights[i + 1], values[i + 1], odd);
  }
  return even + odd;
}

/// Holds one cell on each level, from the top down to where the walk has got.
template <class Real>
class Walker {
 public:
  using Index = IndexLike<Real>;

  struct Frame {
    Cell<Real> cell;
    bool is_split;
    int own;  ///< which of `children` are the last split cell's; the others are its left's
    Index split_index;  ///< the last cell split on this level
    Real children[2][2 * kState];
    Real bend;
    Real brownian_bend;
  };

  Walker(const path::Tree& tree, int deepest_level)
      : cell_normals_(tree), tree_(tree), tables_(*tree.tables), frames_(deepest_level + 1) {}

  const CellNormals<Real>& cell_normals() const { return cell_normals_; }
  Cell<Real>& cell(int level) { return frames_[level].cell; }

  /// Begins a walk of these paths from cell(level), which the caller fills.
  void start_below(Index paths, int level) {
    cell_normals_.select(paths);
    frames_[level].is_split = false;
    levels_split_ = level;
  }

  void start_at_root(Index paths) {
    start_below(paths, 0);
    Cell<Real>& root = cell(0);
    Real tail[kState];
    root.index = Index{};
    cell_normals_.template normals<1, kState / 2>(Stream::root, 0, root.index, root.state);
    cell_normals_.template past_normals<1, kState / 2>(Stream::root, 0, root.index - 1, root.left);
    cell_normals_.tail(tail);
    multiply(tables_.root_far_from_tail, tail, root.far);
    root.scale = tree_.scale;
    root.brownian_scale = tree_.brownian_scale;
    const Real end = weighted_sum(tables_.end_from_own, root.state) +
                     weighted_sum(tables_.end_from_left, root.left) +
                     weighted_sum(tables_.end_from_tail, tail);
    root.path = {Real{}, root.scale * end};
    root.brownian = {Real{}, root.brownian_scale * root.state[0]};
  }

  /// Finds the children and the bends of cell(level), unless that is done.
  const Frame& split(int level) {
    Frame& frame = frames_[level];
    if (frame.is_split) return frame;
    const Cell<Real>& at = frame.cell;
    Real fresh[2 * kState];  // the left neighbour's, then the cell's
    if (level < levels_split_ && !any(frame.split_index != at.index - 1)) {
      frame.own ^= 1;  // the cell split just before is the left neighbour
      cell_normals_.template normals<1, kState / 2>(Stream::fresh, level, at.index, fresh + kState);
    } else {
      frame.own = 0;
      cell_normals_.template past_normals<2, kState / 2>(Stream::fresh, level, at.index - 1, fresh);
      split_state(tables_, at.left, fresh, frame.children[1]);
    }
    Real* own = frame.children[frame.own];
    split_state(tables_, at.state, fresh + kState, own);
    frame.bend = at.scale * (weighted_sum(tables_.bend_from_far, at.far) +
                             weighted_sum(tables_.bend_from_left, frame.children[frame.own ^ 1]) +
                             weighted_sum(tables_.bend_from_own, own));
    frame.brownian_bend = at.brownian_scale * path::kBrownianBend * (own[0] - own[kState]);
    frame.split_index = at.index;
    frame.is_split = true;
    levels_split_ = greatest(levels_split_, level + 1);
    return frame;
  }

  /// Makes cell(level) the child of cell(level - 1) that has this index.
  void enter(int level, Index index) {
    const auto is_right = (index & 1) != 0;
    cell(level).index = index;
    frames_[level].is_split = false;
    // Below a grid's blocks all lanes turn the same way, and then nothing needs blending.
    if (kLanesOf<Real> > 1 && any(is_right) && any((index & 1) == 0)) {
      descend(split(level - 1), is_right, cell(level));
    } else {
      descend(split(level - 1), any(is_right), cell(level));
    }
  }

  /// Moves to a cell of `level`, redoing only the levels below `top` on which its ancestor is not
  /// the one held. The walker must hold cells of these paths down to the level `held`.
  void seek(int top, int held, int level, Index index) {
    int next = top + 1;
    while (next <= held && !any(cell(next).index != index >> (level - next))) ++next;
    for (; next <= level; ++next) enter(next, index >> (level - next));
  }

 private:
  template <class Mask>
  __attribute__((noinline)) void descend(const Frame& parent, Mask is_right, Cell<Real>& child) {
    const Real* own = parent.children[parent.own];
    const Real* cousins = parent.children[parent.own ^ 1];
    child.path = half_of(parent.cell.path, parent.bend, is_right);
    child.brownian = half_of(parent.cell.brownian, parent.brownian_bend, is_right);
    child.scale = parent.cell.scale * tables_.shrink;
    child.brownian_scale = parent.cell.brownian_scale * math::kRootHalf;

    static constexpr Real kSilence[kState] = {};
    Real blended[kState];
    Real far[kFar];
    copy<kFar>(parent.cell.far, blended);
    mirror_where(is_right, blended);
    multiply<kFar>(tables_.zoom, blended, far);
    mirror_where(is_right, far);
    accumulate(tables_.absorb[0], either(is_right, cousins + kState, cousins, blended), far);
    if (any(is_right))
      accumulate(tables_.absorb[1], either(is_right, cousins, kSilence, blended), far);
    copy<kFar>(far, child.far);
    copy<kState>(either(is_right, own + kState, own, child.state), child.state);
    copy<kState>(either(is_right, own, cousins + kState, child.left), child.left);
  }

  template <class Mask>
  static HAARFBM_INLINE void mirror_where(Mask mirror, Real* far) {
    HAARFBM_UNROLL
    for (int i = 1; i < kFar; i += 2) far[i] = mirror ? -far[i] : far[i];
  }

  /// The state `yes` or `no`. Where lanes differ, it is put together in `room`.
  static HAARFBM_INLINE const Real* either(Indices mask, const Real* yes, const Real* no,
                                           Real* room) {
    HAARFBM_UNROLL
    for (int i = 0; i < kState; ++i) room[i] = mask ? yes[i] : no[i];
    return room;
  }
  static HAARFBM_INLINE const Real* either(bool choice, const Real* yes, const Real* no,
                                           Real* /*room*/) {
    return choice ? yes : no;
  }

  CellNormals<Real> cell_normals_;
  const path::Tree& tree_;
  const path::Tables& tables_;
  Scratch<Frame> frames_;
  int levels_split_ = 0;  // levels above this one have split a cell of these paths
};

}  // namespace haarfbm::HAARFBM_TARGET
