#include "fitting/search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>

#include "math/root.hpp"

namespace haarfbm::fitting {
namespace {

/// They avoid 1/2, where a noise is the same as its errors and all their shares would tie.
constexpr std::array kHurstStarts{0.04, 0.22, 0.42, 0.58, 0.78, 0.96};

struct Start {
  Point point;
  std::array<int, kCoordinates> index;
  double log_likelihood;
  double gain = 0;  ///< from its move off the grid
};

/// These H, each with every combination of the other coordinates' starts.
std::vector<Start> grid_of_starts(const Objective& objective, const std::vector<double>& hursts) {
  std::vector<Start> all;
  for (int h = 0; h < static_cast<int>(hursts.size()); ++h) {
    std::vector<Start> row{{{logit_of(hursts[h])}, {h}, 0}};
    for (const int coordinate : objective.free()) {
      if (coordinate == kHurst) continue;
      const std::vector<double> along = objective.starts(coordinate, hursts[h]);
      for (Start start : std::exchange(row, {})) {
        for (const double x : along) {
          start.point[coordinate] = x;
          row.push_back(start);
          ++start.index[coordinate];
        }
      }
    }
    all.insert(all.end(), row.begin(), row.end());
  }
  return all;
}

void evaluate(const Objective& objective, std::vector<Start>& starts) {
  std::vector<Point> points;
  points.reserve(starts.size());
  for (const Start& start : starts) points.push_back(start.point);
  const std::vector<Value> values = objective.values(points);
  for (std::size_t i = 0; i < starts.size(); ++i)
    starts[i].log_likelihood = values[i].log_likelihood;
}

/// H trades against a rate along a ridge that is narrower than the grid. So each start that is a
/// peak along H moves to the top of a parabola through three of them.
void move_onto_ridge(const Objective& objective, const std::vector<double>& hursts,
                     std::vector<Start>& grid) {
  const auto count = static_cast<int>(hursts.size());
  const std::size_t row = grid.size() / count;
  std::vector<Start> moved;
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const auto height = [&](int h) { return grid[h * row + i % row].log_likelihood; };
    const auto slope = [&](int h) {
      return (height(h + 1) - height(h)) / (hursts[h + 1] - hursts[h]);
    };
    const int own = grid[i].index[kHurst];
    if ((own > 0 && slope(own - 1) < 0) || (own + 1 < count && slope(own) > 0)) continue;
    const int h = std::clamp(own, 1, count - 2);
    const double share = slope(h - 1) / (slope(h - 1) - slope(h));
    const double top = (hursts[h - 1] + hursts[h] + share * (hursts[h + 1] - hursts[h - 1])) / 2;
    if (!std::isfinite(top)) continue;
    moved.emplace_back(grid[i]).point[kHurst] = logit_of(std::clamp(top, 0.01, 0.99));
    places.push_back(i);
  }
  if (!moved.empty()) evaluate(objective, moved);
  for (std::size_t k = 0; k < moved.size(); ++k) {
    moved[k].gain = moved[k].log_likelihood - grid[places[k]].log_likelihood;
    if (moved[k].gain > 0) grid[places[k]] = moved[k];
  }
}

/// Those that are higher than their neighbours along each coordinate, from the highest down.
std::vector<Start> best_starts(const Objective& objective, const std::vector<double>& hursts) {
  std::vector<Start> all = grid_of_starts(objective, hursts);
  evaluate(objective, all);
  if (hursts.size() > 2 && objective.free().back() >= kFirstParameter)
    move_onto_ridge(objective, hursts, all);
  std::sort(all.begin(), all.end(), [](const Start& a, const Start& b) {
    return std::tie(b.log_likelihood, a.index) < std::tie(a.log_likelihood, b.index);
  });
  std::vector<Start> best;
  for (auto start = all.begin(); start != all.end(); ++start) {
    const auto is_neighbour = [&](const Start& other) {
      int distance = 0;
      for (const int i : objective.free()) distance += std::abs(other.index[i] - start->index[i]);
      return distance == 1;
    };
    if (std::none_of(all.begin(), start, is_neighbour)) best.push_back(*start);
  }
  return best;
}

/// The likelihood can have a cusp where a parameter is 0, so that is tried apart. It returns
/// whether that was better. `others` are the coordinates that then remain.
bool try_without(int parameter, const Objective& objective, const Coordinates& others,
                 Maximum& best, int most_iterations) {
  Point start = best.point;
  start[parameter] = 0;
  const double there = objective.log_likelihood(start);
  const bool is_least = best.point[parameter] == objective.low(parameter);
  if (!is_least && there < best.log_likelihood - 5) return false;
  Maximum plain = others.empty() ? Maximum{start, there, best.errors}
                                 : maximise(objective, others, start, {}, most_iterations);
  // Even the least exposure matters at a low H, where the least rate never does.
  const bool is_as_good = is_least && parameter != coordinate_of(Parameter::exposure);
  if (!plain.exists() || (!is_as_good && plain.log_likelihood <= best.log_likelihood)) return false;
  for (const int coordinate : objective.free()) {
    if (coordinate >= kFirstParameter && start[coordinate] == 0)
      plain.errors[coordinate] = best.errors[coordinate];
  }
  best = std::move(plain);
  return true;
}

Maximum search(const Objective& objective, const Coordinates& free,
               const std::vector<double>& hursts, const std::optional<Point>& hint,
               int most_iterations) {
  const std::vector<Start> starts = best_starts(objective, hursts);
  Maximum best = hint ? maximise(objective, free, *hint, {}, most_iterations) : Maximum();
  for (const Start& start : starts) {
    // The best start's own rise shows how far below its maximum a start can lie.
    const double rise =
        std::max(0.0, best.log_likelihood - starts[0].log_likelihood + starts[0].gain);
    if (start.log_likelihood + 2 * rise + 5 < best.log_likelihood) break;
    Maximum found = maximise(objective, free, start.point, best, most_iterations);
    if (found.log_likelihood > best.log_likelihood) best = std::move(found);
  }
  Coordinates kept = free;
  for (const int coordinate : free) {
    if (!best.exists() || !objective.may_vanish(coordinate)) continue;
    Coordinates others = kept;
    others.erase(std::find(others.begin(), others.end(), coordinate));
    if (try_without(coordinate, objective, others, best, most_iterations)) kept = std::move(others);
  }
  return best;
}

/// The likelihood at each H, with all else at its best.
class Profile {
 public:
  explicit Profile(const Objective& objective)
      : objective_(objective), others_(objective.free().begin() + 1, objective.free().end()) {}

  double at(double hurst) {
    const double logit = logit_of(hurst);
    if (others_.empty()) return objective_.log_likelihood({logit});
    std::optional<Point> hint;
    for (const Point& point : found_) {
      const auto distance = [&](const Point& p) { return std::abs(hurst_at(p[kHurst]) - hurst); };
      if (!hint || distance(point) < distance(*hint)) hint = point;
    }
    if (hint) {
      (*hint)[kHurst] = logit;
      for (const int i : others_) (*hint)[i] = std::max((*hint)[i], objective_.low(i));
    }
    const Maximum maximum = search(objective_, others_, {hurst}, hint, kMostIterations);
    if (maximum.exists()) found_.push_back(maximum.point);
    return maximum.log_likelihood;
  }

 private:
  const Objective& objective_;
  Coordinates others_;
  std::vector<Point> found_;
};

/// Where the profile may rise above `floor` again, in ascending order: the starts, and the H of
/// each maximum that is that high.
std::vector<double> hursts_to_probe(const Objective& objective, double floor) {
  if (objective.free().size() == 1) return {};
  std::vector<double> hursts(kHurstStarts.begin(), kHurstStarts.end());
  Maximum rival;
  rival.point.fill(HUGE_VAL);
  rival.log_likelihood = floor;
  for (const Start& start : best_starts(objective, hursts)) {
    const Maximum maximum =
        maximise(objective, objective.free(), start.point, rival, kMostIterations);
    if (maximum.log_likelihood > floor) hursts.push_back(hurst_at(maximum.point[kHurst]));
  }
  std::sort(hursts.begin(), hursts.end());
  return hursts;
}

struct Probe {
  double hurst;
  double excess;
};

/// Between an excess above 0 and one below. Secants stand in for the slope.
template <class Excess>
double crossing(const Excess& excess, Probe outside, Probe inside, double tolerance) {
  const double sign = outside.hurst > inside.hurst ? 1 : -1;
  const auto [low, high] = std::minmax(inside.hurst, outside.hurst);
  const double share = std::max(1e-3, inside.excess / (inside.excess - outside.excess));
  Probe last = inside;
  const auto secant_to = [&](double hurst) {
    const Probe before = std::exchange(last, {hurst, excess(hurst)});
    return math::Tangent{sign * last.excess,
                         sign * (last.excess - before.excess) / (hurst - before.hurst)};
  };
  return math::root(secant_to, low, high, inside.hurst + sign * share * (high - low), tolerance);
}

}  // namespace

Maximum global_maximum(const Objective& objective, int most_iterations) {
  return search(objective, objective.free(), {kHurstStarts.begin(), kHurstStarts.end()}, {},
                most_iterations);
}

Interval hurst_interval(const Objective& objective, double hurst, double fall, double tolerance) {
  Profile profile(objective);
  const double top = profile.at(hurst);
  // The root of the fall is nearly linear in H.
  const auto excess = [&](double other) {
    return std::sqrt(std::max(0.0, top - profile.at(other))) - std::sqrt(fall);
  };
  const bool is_plain = objective.free().size() == 1;
  std::vector<double> probes = hursts_to_probe(objective, top - fall);
  const auto end_towards = [&](double side) {
    const auto mirrored = [&](double h) { return side == 0 ? h : 1 - h; };
    Probe outside{mirrored(kLeastHurst), excess(mirrored(kLeastHurst))};
    if (outside.excess <= 0) return side;
    Probe inside{hurst, -std::sqrt(fall)};
    for (const double probe : probes) {
      if (mirrored(probe) >= mirrored(hurst) - 1e-3) break;
      const Probe next{probe, excess(probe)};
      (next.excess > 0 ? outside : inside) = next;
      if (next.excess <= 0) break;
    }
    return crossing(excess, outside, inside, is_plain ? tolerance / 100 : tolerance);
  };
  const double low = end_towards(0);
  std::reverse(probes.begin(), probes.end());
  return {low, end_towards(1)};
}

}  // namespace haarfbm::fitting
