// The last levels of a grid as one linear map from normals to bends.
#include <array>

#include "math/constants.hpp"
#include "path/tables/adjoint.hpp"
#include "path/tables/build_tables.hpp"

namespace haarfbm::path {
namespace {

/// The bends inside a cell, from left to right, in units of the cell's own.
using Bends = std::array<CellWeights, kLeafSteps - 1>;

/// From the bends of a cell of one height less.
Bends grow(const Tables& tables, Component component, const Bends& below, int height) {
  const double shrink = component == Component::path ? tables.shrink : math::kRootHalf;
  const int middle = (1 << (height - 1)) - 1;
  Bends bends;
  bends[middle] = lift(tables, component, {}, 0, 1);
  for (int i = 0; i < middle; ++i) {
    const CellWeights on_child{math::scaled(below[i].state, shrink),
                               math::scaled(below[i].left, shrink),
                               math::scaled(below[i].far, shrink)};
    bends[i] = lift(tables, component, on_child, 0, 0);
    bends[middle + 1 + i] = lift(tables, component, on_child, 1, 0);
  }
  return bends;
}

template <int kHeight>
void fold_height(Tables& tables, Bends& path, Bends& brownian) {
  if constexpr (kHeight > 1) fold_height<kHeight - 1>(tables, path, brownian);
  path = grow(tables, Component::path, path, kHeight);
  brownian = grow(tables, Component::brownian, brownian, kHeight);

  double unit = 1;  // of this height's bends, in the leaf's
  double brownian_unit = 1;
  for (int height = kHeight; height < kLeafHeight; ++height) {
    unit *= tables.shrink;
    brownian_unit *= math::kRootHalf;
  }
  constexpr int kShared = fresh_for_path(kHeight);
  FreshTables<kHeight>& fresh = tables.leaf;
  math::fill(fresh.path, [&](int bend, int i) {
    return unit * (i < kShared ? path[bend].left_fresh[i] : path[bend].fresh[i - kShared]);
  });
  math::fill(fresh.brownian,
             [&](int bend, int i) { return brownian_unit * brownian[bend].fresh[i]; });
  if constexpr (fresh_for_brownian(kHeight) > kShared) {
    math::fill(fresh.brownian_extra,
               [&](int bend, int i) { return brownian_unit * brownian[bend].fresh[kShared + i]; });
  }
}

}  // namespace

void fold_leaf(Tables& tables) {
  Bends path;
  Bends brownian;
  fold_height<kLeafHeight>(tables, path, brownian);
  LeafTables& leaf = tables.leaf;
  math::fill(leaf.from_state, [&](int bend, int i) { return path[bend].state[i]; });
  math::fill(leaf.from_left, [&](int bend, int i) { return path[bend].left[i]; });
  math::fill(leaf.from_far, [&](int bend, int i) { return path[bend].far[i]; });
  math::fill(leaf.brownian_from_state, [&](int bend, int i) { return brownian[bend].state[i]; });
}

}  // namespace haarfbm::path
