// Everything about the tree that depends on H alone, for a cell of width 1 and without the scale c.
// docs/exact-path.md explains the quantities.
#pragma once

#include "runtime/table.hpp"

namespace haarfbm::path {

/// A cell's noise against the Legendre polynomials of degree 0 to 8, and one singular function.
inline constexpr int kMoments = 9;
inline constexpr int kState = kMoments + 1;
/// A far field holds the Legendre degrees 2 to 11.
inline constexpr int kFar = 10;
inline constexpr int kLowestFarDegree = 2;

/// A grid's last levels are folded into one linear map: a leaf.
inline constexpr int kLeafHeight = 4;
inline constexpr int kLeafSteps = 1 << kLeafHeight;

/// The fresh normals that matter in a cell this many levels above a grid.
constexpr int fresh_for_path(int height) { return height > 2 ? kState : 4 * height - 2; }
constexpr int fresh_for_brownian(int height) { return height > 2 ? kState : 4 * height; }

/// How a cell's fresh normals reach the bends inside it, from left to right.
template <int kHeight>
struct FreshTables {
  static constexpr int kBends = (1 << kHeight) - 1;
  static constexpr int kShared = fresh_for_path(kHeight);

  runtime::Table<kBends, 2 * kShared> path;  ///< from the left neighbour's, then from its own
  runtime::Table<kBends, kShared> brownian;
  runtime::Table<kBends, 2> brownian_extra;  ///< from the pair that only the Brownian motion needs
};

struct LeafTables : FreshTables<1>, FreshTables<2>, FreshTables<3>, FreshTables<4> {
  runtime::Table<kLeafSteps - 1, kState> from_state;
  runtime::Table<kLeafSteps - 1, kState> from_left;
  runtime::Table<kLeafSteps - 1, kFar> from_far;
  runtime::Table<kLeafSteps - 1, kState> brownian_from_state;
};

struct Tables {
  double hurst;
  double shrink;  ///< 2^-H
  double fbm_scale;
  double riemann_liouville_scale;

  /// A child's state, from the cell's state and its fresh normals.
  runtime::Table<kState, 2 * kState> split[2];
  /// The far field of the left child. That of the right child is its mirror image.
  runtime::Table<kFar, kFar> zoom;
  /// The far field from the state of a cell two or three cells to the left.
  runtime::Table<kFar, kState> absorb[2];

  /// The bend: how far the path's value at the middle lies above the chord.
  double bend_from_far[kFar];
  double bend_from_own[2 * kState];
  double bend_from_left[2 * kState];

  runtime::Table<kFar, kState> root_far_from_tail;
  /// The value at time 1.
  double end_from_own[kState];
  double end_from_left[kState];
  double end_from_tail[kState];

  LeafTables leaf;
};

/// The Brownian motion's bend is this times the difference of the children's coordinates 0.
inline constexpr double kBrownianBend = 0.3535533905932738;  // 1 / sqrt(8)

}  // namespace haarfbm::path
