// One step down the tree, transposed. The leaf tables and the weights of a time both come from it.
#pragma once

#include "math/matrix.hpp"
#include "path/tables/tables.hpp"
#include "runtime/output/sink.hpp"

namespace haarfbm::path {

/// A number that depends linearly on a cell: its weights on the cell's state, its left neighbour's
/// state and its far field, and on the fresh normals that split those two.
struct CellWeights {
  math::Vector<kState> state{};
  math::Vector<kState> left{};
  math::Vector<kFar> far{};
  math::Vector<kState> fresh{};
  math::Vector<kState> left_fresh{};
};

using runtime::Component;

/// `on_child`, weights on the child on `side`, plus `bend` times the cell's own bend, as
/// weights on the cell. The child's own fresh normals are not carried over.
CellWeights lift(const Tables& tables, Component component, const CellWeights& on_child, int side,
                 double bend);

/// The weights on a table's inputs that `weights` on its outputs amount to.
template <int kOutputs, int kInputs>
math::Vector<kInputs> pull_back(const runtime::Table<kOutputs, kInputs>& table,
                                const double* weights) {
  math::Vector<kInputs> result{};
  for (int input = 0; input < kInputs; ++input) {
    for (int i = 0; i < kOutputs; ++i) result[input] += table.weights[input][i] * weights[i];
  }
  return result;
}

}  // namespace haarfbm::path
