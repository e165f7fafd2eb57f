#include "path/tables/adjoint.hpp"

namespace haarfbm::path {
namespace {

using Children = math::Vector<2 * kState>;

void add(const math::Vector<kState>& weights, double* to) {
  for (int i = 0; i < kState; ++i) to[i] += weights[i];
}

math::Vector<kFar> mirrored_if(bool mirror, math::Vector<kFar> far) {
  for (int i = 1; mirror && i < kFar; i += 2) far[i] = -far[i];
  return far;
}

void unsplit(const Tables& tables, const Children& children, math::Vector<kState>& state,
             math::Vector<kState>& fresh) {
  const Children both = math::plus(pull_back(tables.split[0], children.data()),
                                   pull_back(tables.split[1], &children[kState]));
  state = math::segment<kState>(both, 0);
  fresh = math::segment<kState>(both, kState);
}

}  // namespace

CellWeights lift(const Tables& tables, Component component, const CellWeights& on_child, int side,
                 double bend) {
  CellWeights on_cell;
  Children own{};
  add(on_child.state, side == 1 ? &own[kState] : own.data());
  if (component == Component::brownian) {
    own[0] += bend * kBrownianBend;
    own[kState] -= bend * kBrownianBend;
  } else {
    Children left{};
    add(on_child.left, side == 1 ? own.data() : &left[kState]);
    add(pull_back(tables.absorb[0], on_child.far.data()), side == 1 ? &left[kState] : left.data());
    if (side == 1) add(pull_back(tables.absorb[1], on_child.far.data()), left.data());
    on_cell.far =
        mirrored_if(side == 1, pull_back(tables.zoom, mirrored_if(side == 1, on_child.far).data()));
    for (int i = 0; i < kFar; ++i) on_cell.far[i] += bend * tables.bend_from_far[i];
    for (int i = 0; i < 2 * kState; ++i) {
      own[i] += bend * tables.bend_from_own[i];
      left[i] += bend * tables.bend_from_left[i];
    }
    unsplit(tables, left, on_cell.left, on_cell.left_fresh);
  }
  unsplit(tables, own, on_cell.state, on_cell.fresh);
  return on_cell;
}

}  // namespace haarfbm::path
