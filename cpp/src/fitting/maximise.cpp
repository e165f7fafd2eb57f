#include "fitting/maximise.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "data/series.hpp"
#include "math/cholesky.hpp"

namespace haarfbm::fitting {
namespace {

struct Move {
  Point to;
  double gain;     ///< as the quadratic has it
  double length;   ///< along the coordinate that moves most
  bool is_newton;  ///< whether it goes all the way to the quadratic's maximum
};

/// The objective about a point, from differences. Indices count among the free coordinates.
class Quadratic {
 public:
  Quadratic(const Objective& objective, const Coordinates& free, const Point& point)
      : objective_(&objective), free_(free), point_(point) {
    Point centre = point;
    for (const int coordinate : free) {
      centre[coordinate] = std::clamp(point[coordinate], objective.low(coordinate) + kStep,
                                      objective.high(coordinate) - kStep);
    }
    std::vector<Point> points{centre};
    for (int i = 0; i < count(); ++i) {
      for (int j = i; j >= 0; --j) {
        for (const double side : {kStep, -kStep}) {
          Point& next = points.emplace_back(centre);
          for (const int k : {i, j}) next[free[k]] = centre[free[k]] + side;
        }
      }
    }
    if (centre != point) points.push_back(point);
    const std::vector<Value> values = objective.values(points);
    log_likelihood_ = values[centre != point ? points.size() - 1 : 0].log_likelihood;
    take_differences(values);
    for (int i = 0; i < count(); ++i) {
      for (int j = 0; j < count(); ++j)
        slope_[i] -= bend_[i][j] * (point[free[j]] - centre[free[j]]);
      is_finite_ = is_finite_ && std::isfinite(slope_[i]);
    }
  }

  const Point& point() const { return point_; }
  double log_likelihood() const { return log_likelihood_; }
  bool is_finite() const { return is_finite_; }
  Maximum as_maximum() const { return {point_, log_likelihood_, errors()}; }

  Move best_move(double radius) const {
    std::vector<int> moving = unpinned();
    while (true) {
      Move move{point_, 0, 0, true};
      std::vector<double> step = step_within(moving, radius, move.is_newton);
      double share = 1;  // that stays within the bounds
      int stopped = -1;
      for (std::size_t k = 0; k < moving.size(); ++k) {
        const double room = bound_towards(moving[k], step[k]) - point_[free_[moving[k]]];
        if (std::abs(room) >= share * std::abs(step[k])) continue;
        share = room / step[k];
        stopped = static_cast<int>(k);
      }
      if (share == 0) {
        moving.erase(moving.begin() + stopped);
        continue;
      }
      for (std::size_t k = 0; k < moving.size(); ++k) {
        double slope = slope_[moving[k]];
        for (std::size_t l = 0; l < moving.size(); ++l)
          slope -= bend_[moving[k]][moving[l]] * share * step[l] / 2;
        move.gain += slope * share * step[k];
        move.length = std::max(move.length, std::abs(share * step[k]));
        const int coordinate = free_[moving[k]];
        move.to[coordinate] = std::clamp(point_[coordinate] + share * step[k],
                                         objective_->low(coordinate), objective_->high(coordinate));
      }
      if (stopped >= 0) {
        move.to[free_[moving[stopped]]] = bound_towards(moving[stopped], step[stopped]);
        move.is_newton = false;
        move.gain = std::max(move.gain, 1e-6);  // there may be more along the bound
      }
      return move;
    }
  }

  double gain_without_bounds() const {
    std::vector<int> all(count());
    std::iota(all.begin(), all.end(), 0);
    const math::Cholesky root = factor(all, 0);
    if (!root.exists()) return HUGE_VAL;
    const std::vector<double> whitened = root.forward({slope_.begin(), slope_.begin() + count()});
    return math::inner(whitened, whitened) / 2;
  }

  /// By the delta method. At a bound, a coordinate counts by how far off it the value falls by a
  /// half.
  std::vector<double> errors() const {
    const std::vector<int> moving = unpinned();
    double damping = 0;
    while (!factor(moving, damping).exists()) damping = std::max(1e-4, 2 * damping);
    const math::Cholesky root = factor(moving, damping);
    std::vector<double> all(rises_[0].size());
    for (std::size_t p = 0; p < all.size(); ++p) {
      std::vector<double> rise;
      rise.reserve(moving.size());
      for (const int i : moving) rise.push_back(rises_[i][p]);
      for (const double x : root.forward(rise)) all[p] = std::hypot(all[p], x);
    }
    for (int i = 0; i < count(); ++i) {
      if (!is_pinned(i)) continue;
      const double fall = std::abs(slope_[i]);
      const double reach = 1 / (fall + std::sqrt(fall * fall + std::max(0.0, bend_[i][i])));
      const int own = free_[i];
      all[own] = own == kHurst ? HUGE_VAL : std::abs(rises_[i][own]) * std::min(reach, 1e3);
    }
    return all;
  }

 private:
  static constexpr double kStep = 3e-3;

  int count() const { return static_cast<int>(free_.size()); }
  double bound_towards(int i, double direction) const {
    return direction > 0 ? objective_->high(free_[i]) : objective_->low(free_[i]);
  }
  bool is_pinned(int i) const { return point_[free_[i]] == bound_towards(i, slope_[i]); }
  std::vector<int> unpinned() const {
    std::vector<int> moving;
    for (int i = 0; i < count(); ++i) {
      if (!is_pinned(i)) moving.push_back(i);
    }
    return moving;
  }

  void take_differences(const std::vector<Value>& values) {
    const Value* pair = values.data() + 1;
    for (int i = 0; i < count(); ++i) {
      for (int j = i; j >= 0; --j, pair += 2) {
        const double above = pair[0].log_likelihood - values[0].log_likelihood;
        const double below = pair[1].log_likelihood - values[0].log_likelihood;
        const double bend = -(above + below) / (kStep * kStep);
        bend_[i][j] = bend_[j][i] = j == i ? bend : (bend - bend_[i][i] - bend_[j][j]) / 2;
        if (j < i) continue;
        slope_[i] = (above - below) / (2 * kStep);
        for (std::size_t p = 0; p < pair[0].estimates.size(); ++p) {
          rises_[i].push_back((pair[0].estimates[p] - pair[1].estimates[p]) / (2 * kStep));
        }
      }
    }
  }

  math::Cholesky factor(const std::vector<int>& moving, double damping) const {
    return {static_cast<int>(moving.size()),
            [&](int k, int l) { return bend_[moving[k]][moving[l]] + (k == l ? damping : 0); }};
  }

  std::vector<double> step_within(const std::vector<int>& moving, double radius,
                                  bool& is_newton) const {
    std::vector<double> slope;
    slope.reserve(moving.size());
    for (const int i : moving) slope.push_back(slope_[i]);
    const double least_damping = 1e-12 + 1e-3 * data::largest_in_size(slope) / radius;
    for (double damping = 0;; is_newton = false) {
      if (const math::Cholesky root = factor(moving, damping); root.exists()) {
        std::vector<double> step = root.backward(root.forward(slope));
        if (data::largest_in_size(step) <= radius) return step;
      }
      damping = std::max(least_damping, 1.3 * damping);
    }
  }

  const Objective* objective_;
  Coordinates free_;
  Point point_;
  double log_likelihood_;
  bool is_finite_ = true;
  Point slope_{};
  std::array<Point, kCoordinates> bend_{};               // minus the second derivatives
  std::array<std::vector<double>, kCoordinates> rises_;  // the estimates' slopes
};

bool is_outdone(const Quadratic& here, const Move& move, const Maximum& rival) {
  if (here.log_likelihood() > rival.log_likelihood) return false;
  double distance = 0;
  for (int coordinate = 0; coordinate < kCoordinates; ++coordinate) {
    distance = std::max(distance, std::abs(move.to[coordinate] - rival.point[coordinate]));
  }
  return distance < 0.1 ||
         (move.is_newton && here.log_likelihood() + 4 * move.gain + 2 < rival.log_likelihood);
}

/// A last small move needs no check.
Maximum last_maximum(const Quadratic& here, const Move& move) {
  if (!move.is_newton || move.length > 1e-2) return here.as_maximum();
  return {move.to, here.log_likelihood() + move.gain, here.errors()};
}

}  // namespace

Maximum maximise(const Objective& objective, const Coordinates& free, const Point& start,
                 const Maximum& rival, int most_iterations) {
  constexpr double kNegligibleGain = 3e-7;
  constexpr double kRoughness = 1e-5;  // a long series' likelihood is smooth only down to this
  Quadratic here(objective, free, start);
  if (!here.is_finite()) return {};
  double radius = 1;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const Move move = here.best_move(radius);
    if (is_outdone(here, move, rival)) return {};
    if (move.gain < kNegligibleGain) return last_maximum(here, move);
    Quadratic there(objective, free, move.to);
    const double gain = there.is_finite() ? there.log_likelihood() - here.log_likelihood() : -1;
    if (gain <= 0 && move.gain < kRoughness && gain > -kRoughness) return here.as_maximum();
    if (gain < move.gain / 4) radius = move.length / 4;
    if (gain > move.gain * 3 / 4) radius = std::clamp(2.5 * move.length, radius, 8.0);
    if (gain > 0) here = std::move(there);
    if (radius < 1e-9) return here.as_maximum();
  }
  return {here.point(), here.log_likelihood(), here.errors(), false};
}

double promise_at(const Objective& objective, const Point& point, bool obeys_bounds) {
  Coordinates free;
  for (const int coordinate : objective.free()) {
    if (coordinate < kFirstParameter || point[coordinate] > 0) free.push_back(coordinate);
  }
  const Quadratic here(objective, free, point);
  if (!here.is_finite()) return -HUGE_VAL;
  return here.log_likelihood() +
         (obeys_bounds ? here.best_move(1).gain : here.gain_without_bounds());
}

}  // namespace haarfbm::fitting
