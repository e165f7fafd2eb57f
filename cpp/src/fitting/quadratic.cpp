#include "fitting/quadratic.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "data/series.hpp"

namespace haarfbm::fitting {

double Move::next_radius(double radius, double found_gain) const {
  if (found_gain < gain / 4) return length / 4;
  return found_gain > gain * 3 / 4 ? std::clamp(2.5 * length, radius, 8.0) : radius;
}

Quadratic::Quadratic(Bounded place)
    : Bounded(std::move(place)), slope(point.size()), bends(point.size() * point.size()) {}

Quadratic& Quadratic::operator+=(const Quadratic& other) {
  height += other.height;
  for (std::size_t i = 0; i < slope.size(); ++i) slope[i] += other.slope[i];
  for (std::size_t i = 0; i < bends.size(); ++i) bends[i] += other.bends[i];
  return *this;
}

bool Quadratic::is_finite() const {
  return std::isfinite(height + math::inner(slope, slope) + math::inner(bends, bends));
}

std::vector<int> Quadratic::unpinned() const {
  std::vector<int> moving;
  for (int i = 0; i < size(); ++i) {
    if (!is_pinned(i)) moving.push_back(i);
  }
  return moving;
}

math::Cholesky Quadratic::factor(const std::vector<int>& moving, double damping) const {
  return {static_cast<int>(moving.size()),
          [&](int k, int l) { return bend(moving[k], moving[l]) + (k == l ? damping : 0); }};
}

math::Cholesky Quadratic::firm_factor(const std::vector<int>& moving) const {
  for (double damping = 0;; damping = std::max(1e-4, 2 * damping)) {
    if (math::Cholesky root = factor(moving, damping); root.exists()) return root;
  }
}

std::vector<double> Quadratic::step_within(const std::vector<int>& moving, double radius,
                                           bool& is_newton) const {
  std::vector<double> rise;
  rise.reserve(moving.size());
  for (const int i : moving) rise.push_back(slope[i]);
  const double least_damping = 1e-12 + 1e-3 * data::largest_in_size(rise) / radius;
  for (double damping = 0;; is_newton = false) {
    if (const math::Cholesky root = factor(moving, damping); root.exists()) {
      std::vector<double> step = root.backward(root.forward(rise));
      if (data::largest_in_size(step) <= radius) return step;
    }
    // A large factor costs more than a well-chosen damping gains.
    damping = std::max(least_damping, (moving.size() > 8 ? 2.5 : 1.3) * damping);
  }
}

Move Quadratic::best_move(double radius) const {
  std::vector<int> moving = unpinned();
  while (true) {
    Move move{point, 0, 0, true};
    const std::vector<double> step = step_within(moving, radius, move.is_newton);
    double share = 1;  // that stays within the bounds
    int stopped = -1;
    for (std::size_t k = 0; k < moving.size(); ++k) {
      const double room = bound_towards(moving[k], step[k]) - point[moving[k]];
      if (std::abs(room) >= share * std::abs(step[k])) continue;
      share = room / step[k];
      stopped = static_cast<int>(k);
    }
    if (share == 0) {
      moving.erase(moving.begin() + stopped);
      continue;
    }
    for (std::size_t k = 0; k < moving.size(); ++k) {
      const int i = moving[k];
      double rise = slope[i];
      for (std::size_t l = 0; l < moving.size(); ++l)
        rise -= bend(i, moving[l]) * share * step[l] / 2;
      move.gain += rise * share * step[k];
      move.length = std::max(move.length, std::abs(share * step[k]));
      move.to[i] = std::clamp(point[i] + share * step[k], low[i], high[i]);
    }
    if (stopped >= 0) {
      move.to[moving[stopped]] = bound_towards(moving[stopped], step[stopped]);
      move.is_newton = false;
      move.gain = std::max(move.gain, 1e-6);  // there may be more along the bound
    }
    return move;
  }
}

Quadratic ascend(const std::function<Quadratic(Bounded)>& expand, Quadratic here, double least_gain,
                 int most_steps) {
  double radius = 1;
  for (int step = 0; step < most_steps && here.is_finite() && radius > 1e-6; ++step) {
    const Move move = here.best_move(radius);
    bool meets_bound = false;
    for (int i = 0; i < here.size(); ++i) {
      const double to = move.to[i];
      meets_bound =
          meets_bound || (to != here.point[i] && (to == here.low[i] || to == here.high[i]));
    }
    if (move.gain < least_gain && !meets_bound) break;
    Quadratic there = expand({move.to, here.low, here.high});
    const double gain = there.is_finite() ? there.height - here.height : -1;
    radius = move.next_radius(radius, gain);
    if (gain > 0) here = std::move(there);
  }
  return here;
}

}  // namespace haarfbm::fitting
