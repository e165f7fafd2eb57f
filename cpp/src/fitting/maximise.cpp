#include "fitting/maximise.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "fitting/quadratic.hpp"

namespace haarfbm::fitting {
namespace {

Bounded free_part(const Objective& objective, const Coordinates& free, const Point& point) {
  Bounded part;
  for (const int coordinate : free) {
    part.point.push_back(point[coordinate]);
    part.low.push_back(objective.low(coordinate));
    part.high.push_back(objective.high(coordinate));
  }
  return part;
}

/// The objective about a point, from differences. Indices count among the free coordinates.
class Expansion : public Quadratic {
 public:
  Expansion(const Objective& objective, const Coordinates& free, const Point& whole)
      : Quadratic(free_part(objective, free, whole)), free_(free), whole_(whole) {
    Point centre = whole;
    for (int i = 0; i < size(); ++i)
      centre[free[i]] = std::clamp(point[i], low[i] + kStep, high[i] - kStep);
    std::vector<Point> points{centre};
    for (int i = 0; i < size(); ++i) {
      for (int j = i; j >= 0; --j) {
        for (const double side : {kStep, -kStep}) {
          Point& next = points.emplace_back(centre);
          for (const int k : {i, j}) next[free[k]] = centre[free[k]] + side;
        }
      }
    }
    if (centre != whole) points.push_back(whole);
    const std::vector<Value> values = objective.values(points);
    height = values[centre != whole ? points.size() - 1 : 0].log_likelihood;
    take_differences(values);
    for (int i = 0; i < size(); ++i) {
      for (int j = 0; j < size(); ++j) slope[i] -= bend(i, j) * (point[j] - centre[free[j]]);
    }
  }

  Point end_of(const Move& move) const {
    Point end = whole_;
    for (int i = 0; i < size(); ++i) end[free_[i]] = move.to[i];
    return end;
  }
  Maximum as_maximum(bool has_converged = true) const {
    return {whole_, height, errors(), has_converged};
  }

  double gain_without_bounds() const {
    std::vector<int> all(size());
    std::iota(all.begin(), all.end(), 0);
    const math::Cholesky root = factor(all, 0);
    if (!root.exists()) return HUGE_VAL;
    const std::vector<double> whitened = root.forward(slope);
    return math::inner(whitened, whitened) / 2;
  }

  /// By the delta method. At a bound, a coordinate counts by how far off it the value falls by a
  /// half.
  std::vector<double> errors() const {
    const std::vector<int> moving = unpinned();
    const math::Cholesky root = firm_factor(moving);
    std::vector<double> all(rises_[0].size());
    for (std::size_t p = 0; p < all.size(); ++p) {
      std::vector<double> rise;
      rise.reserve(moving.size());
      for (const int i : moving) rise.push_back(rises_[i][p]);
      for (const double x : root.forward(rise)) all[p] = std::hypot(all[p], x);
    }
    for (int i = 0; i < size(); ++i) {
      if (!is_pinned(i)) continue;
      const double fall = std::abs(slope[i]);
      const double reach = 1 / (fall + std::sqrt(fall * fall + std::max(0.0, bend(i, i))));
      const int own = free_[i];
      all[own] = own == kHurst ? HUGE_VAL : std::abs(rises_[i][own]) * std::min(reach, 1e3);
    }
    return all;
  }

 private:
  static constexpr double kStep = 3e-3;

  void take_differences(const std::vector<Value>& values) {
    const Value* pair = values.data() + 1;
    for (int i = 0; i < size(); ++i) {
      for (int j = i; j >= 0; --j, pair += 2) {
        const double above = pair[0].log_likelihood - values[0].log_likelihood;
        const double below = pair[1].log_likelihood - values[0].log_likelihood;
        const double along = -(above + below) / (kStep * kStep);
        bend(i, j) = bend(j, i) = j == i ? along : (along - bend(i, i) - bend(j, j)) / 2;
        if (j < i) continue;
        slope[i] = (above - below) / (2 * kStep);
        for (std::size_t p = 0; p < pair[0].estimates.size(); ++p) {
          rises_[i].push_back((pair[0].estimates[p] - pair[1].estimates[p]) / (2 * kStep));
        }
      }
    }
  }

  Coordinates free_;
  Point whole_;
  std::array<std::vector<double>, kCoordinates> rises_;  // the estimates' slopes
};

bool is_outdone(const Expansion& here, const Move& move, const Maximum& rival) {
  if (here.height > rival.log_likelihood) return false;
  const Point end = here.end_of(move);
  double distance = 0;
  for (int coordinate = 0; coordinate < kCoordinates; ++coordinate) {
    distance = std::max(distance, std::abs(end[coordinate] - rival.point[coordinate]));
  }
  return distance < 0.1 ||
         (move.is_newton && here.height + 4 * move.gain + 2 < rival.log_likelihood);
}

/// A last small move needs no check.
Maximum last_maximum(const Expansion& here, const Move& move) {
  if (!move.is_newton || move.length > 1e-2) return here.as_maximum();
  return {here.end_of(move), here.height + move.gain, here.errors()};
}

}  // namespace

Maximum maximise(const Objective& objective, const Coordinates& free, const Point& start,
                 const Maximum& rival, int most_iterations) {
  constexpr double kNegligibleGain = 3e-7;
  constexpr double kRoughness = 1e-5;  // a long series' likelihood is smooth only down to this
  Expansion here(objective, free, start);
  if (!here.is_finite()) return {};
  double radius = 1;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const Move move = here.best_move(radius);
    if (is_outdone(here, move, rival)) return {};
    if (move.gain < kNegligibleGain) return last_maximum(here, move);
    Expansion there(objective, free, here.end_of(move));
    const double gain = there.is_finite() ? there.height - here.height : -1;
    if (gain <= 0 && move.gain < kRoughness && gain > -kRoughness) return here.as_maximum();
    radius = move.next_radius(radius, gain);
    if (gain > 0) here = std::move(there);
    if (radius < 1e-9) return here.as_maximum();
  }
  return here.as_maximum(false);
}

double promise_at(const Objective& objective, const Point& point, bool obeys_bounds) {
  Coordinates free;
  for (const int coordinate : objective.free()) {
    if (coordinate < kFirstParameter || point[coordinate] > 0) free.push_back(coordinate);
  }
  const Expansion here(objective, free, point);
  if (!here.is_finite()) return -HUGE_VAL;
  return here.height + (obeys_bounds ? here.best_move(1).gain : here.gain_without_bounds());
}

}  // namespace haarfbm::fitting
