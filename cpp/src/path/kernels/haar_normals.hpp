// The paper's normals, read off the tree's states.
#pragma once

#include <cstdint>

#include "path/kernels/cell_normals.hpp"

namespace haarfbm::HAARFBM_TARGET {

template <class Real>
class HaarReader {
 public:
  HaarReader(const path::Tree& tree, const path::HaarSubtree& subtree, std::int64_t first_path,
             double* rows)
      : cell_normals_(tree),
        tables_(*tree.tables),
        subtree_(subtree),
        width_(subtree.part == 3 ? kState : subtree.terms + 1),
        rows_(rows + first_path * width_) {
    cell_normals_.select(index_from<Real>([&](int lane) { return first_path + lane; }));
  }

  void read() {
    Real normals[kState];
    if (subtree_.part == 3) {
      cell_normals_.tail(normals);
      for (int i = 0; i < kState; ++i) write(i, normals[i]);
      return;
    }
    cell_normals_.template normals<1, kState / 2>(Stream::root, 0, cell_of(0), normals);
    if (subtree_.index == 0) write(0, normals[0]);
    visit(0, 0, normals);
  }

 private:
  /// Part 2 counts its cells back from time 0.
  IndexLike<Real> cell_of(std::int64_t index) const {
    return IndexLike<Real>{} + (subtree_.part == 1 ? index : -1 - index);
  }

  void write(std::int64_t n, Real normal) {
    for (int lane = 0; lane < kLanesOf<Real>; ++lane)
      rows_[lane * width_ + n] = lane_of(normal, lane);
  }

  void visit(int level, std::int64_t index, const Real* state) {
    const std::int64_t n = (std::int64_t{1} << level) + index;
    const int above = subtree_.level - level;
    if (n > subtree_.terms || (above >= 0 && index != subtree_.index >> above)) return;
    Real children[2 * kState];
    Real fresh[kState];
    cell_normals_.template normals<1, kState / 2>(Stream::fresh, level, cell_of(index), fresh);
    split_state(tables_, state, fresh, children);
    const Real* nearer = children + (subtree_.part == 1 ? 0 : kState);
    const Real* further = children + (subtree_.part == 1 ? kState : 0);
    if (above <= 0 || index << above == subtree_.index) {
      write(n, (nearer[0] - further[0]) * math::kRootHalf);
    }
    visit(level + 1, 2 * index, nearer);
    visit(level + 1, 2 * index + 1, further);
  }

  CellNormals<Real> cell_normals_;
  const path::Tables& tables_;
  const path::HaarSubtree& subtree_;
  std::int64_t width_;
  double* rows_;
};

inline void haar_normals(const path::Tree& tree, const path::HaarSubtree& subtree, double* rows) {
  std::int64_t path = 0;
  for (; path + kLanes <= tree.paths; path += kLanes) {
    HaarReader<Reals>(tree, subtree, path, rows).read();
  }
  for (; path < tree.paths; ++path) HaarReader<double>(tree, subtree, path, rows).read();
}

}  // namespace haarfbm::HAARFBM_TARGET
