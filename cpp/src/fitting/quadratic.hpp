// Newton's method within bounds and a region of trust, for any number of coordinates.
#pragma once

#include <functional>
#include <vector>

#include "math/cholesky.hpp"

namespace haarfbm::fitting {

struct Move {
  /// The region's radius after the move has been tried, and has gained so much.
  double next_radius(double radius, double found_gain) const;

  std::vector<double> to;
  double gain;     ///< as the quadratic has it
  double length;   ///< along the coordinate that moves most
  bool is_newton;  ///< whether it goes all the way to the quadratic's maximum
};

/// A coordinate whose bounds are equal is held.
struct Bounded {
  int size() const { return static_cast<int>(point.size()); }
  bool is_held(int i) const { return low[i] == high[i]; }
  void hold(int i, double at) { point[i] = low[i] = high[i] = at; }

  std::vector<double> point;
  std::vector<double> low;
  std::vector<double> high;
};

/// A function about a point.
struct Quadratic : Bounded {
  explicit Quadratic(Bounded place);

  /// Minus the second derivative.
  double& bend(int i, int j) { return bends[i * size() + j]; }
  double bend(int i, int j) const { return bends[i * size() + j]; }
  Quadratic& operator+=(const Quadratic& other);
  bool is_finite() const;
  bool is_pinned(int i) const { return point[i] == bound_towards(i, slope[i]); }
  std::vector<int> unpinned() const;

  math::Cholesky factor(const std::vector<int>& moving, double damping) const;
  /// With as little damping as lets it exist.
  math::Cholesky firm_factor(const std::vector<int>& moving) const;
  Move best_move(double radius) const;

  double height = 0;
  std::vector<double> slope;
  std::vector<double> bends;

 private:
  double bound_towards(int i, double direction) const { return direction > 0 ? high[i] : low[i]; }
  std::vector<double> step_within(const std::vector<int>& moving, double radius,
                                  bool& is_newton) const;
};

/// Moves on until a step promises less than `least_gain`.
Quadratic ascend(const std::function<Quadratic(Bounded)>& expand, Quadratic here, double least_gain,
                 int most_steps);

}  // namespace haarfbm::fitting
