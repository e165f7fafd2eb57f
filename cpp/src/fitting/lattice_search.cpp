// The search for H alone.
#include <algorithm>
#include <map>
#include <utility>

#include "fitting/search.hpp"
#include "math/root.hpp"

namespace haarfbm::fitting {
namespace {

constexpr int kNodes = 8;
/// Nodes run from minus this to this, about 0.2 apart in the logit.
constexpr int kLastNode = 46;

/// A polynomial through values at 0, 1, ..., kNodes - 1.
class Interpolant {
 public:
  template <class Value>
  explicit Interpolant(const Value& value) {
    for (int i = 0; i < kNodes; ++i) differences_[i] = value(i);
    for (int order = 1; order < kNodes; ++order) {
      for (int i = kNodes - 1; i >= order; --i) {
        differences_[i] = (differences_[i] - differences_[i - 1]) * (1.0 / order);
      }
    }
  }

  /// Its value, and its first two derivatives.
  std::array<double, 3> at(double x) const {
    std::array<double, 3> sums{};
    for (int i = kNodes - 1; i >= 0; --i) {
      sums = {sums[0] * (x - i) + differences_[i], sums[1] * (x - i) + sums[0],
              sums[2] * (x - i) + 2 * sums[1]};
    }
    return sums;
  }

  double maximum_between(double low, double high) const {
    if (at(low)[1] <= 0) return low;
    if (at(high)[1] >= 0) return high;
    const auto fall = [&](double x) {
      const auto [value, slope, bend] = at(x);
      return math::Tangent{-slope, -bend};
    };
    return math::root(fall, low, high, (low + high) / 2, 1e-6);
  }

 private:
  std::array<double, kNodes> differences_{};
};

/// A run of nodes about the highest of all that are known.
class Window {
 public:
  explicit Window(const Objective& objective)
      : spacing(objective.high(kHurst) / kLastNode), objective_(objective) {
    move_to(
        static_cast<int>(std::floor(logit_of(objective.likelihood().guess_of_hurst()) / spacing)) -
        3);
    for (int before = first + 1; first != before;) {
      before = first;
      if (best == known_.begin()->first) {
        move_to(best - kNodes);
      } else if (best == known_.rbegin()->first) {
        move_to(best + 1);
      } else if (best < first + 2 || best > first + kNodes - 3) {
        move_to(best - 3);
      }
    }
  }

  const Value& operator[](int i) const { return known_.at(first + i); }

  double spacing;
  int first = 0;
  int best = 0;

 private:
  void move_to(int node) {
    first = std::clamp(node, -kLastNode, kLastNode + 1 - kNodes);
    std::vector<int> nodes;
    std::vector<Point> points;
    for (int next = first; next < first + kNodes; ++next) {
      if (known_.count(next) != 0) continue;
      nodes.push_back(next);
      points.push_back({next * spacing});
    }
    if (nodes.empty()) return;
    std::vector<Value> values = objective_.values(points);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (known_.empty() || values[i].log_likelihood > known_.at(best).log_likelihood)
        best = nodes[i];
      known_.emplace(nodes[i], std::move(values[i]));
    }
  }

  const Objective& objective_;
  std::map<int, Value> known_;
};

}  // namespace

Maximum interpolated_maximum(const Objective& objective) {
  const Window window(objective);
  const int first = window.first;
  const int best = window.best;
  const Interpolant curve([&](int i) { return window[i].log_likelihood; });
  const double x =
      curve.maximum_between(std::max(0, best - first - 1), std::min(kNodes - 1, best - first + 1));
  const auto [top, slope, bend] = curve.at(x);
  const double logit =
      std::clamp((first + x) * window.spacing, objective.low(kHurst), objective.high(kHurst));
  Maximum maximum{{logit}, top, {}};
  const bool is_inside = bend < 0 && std::abs(first + x) < kLastNode;
  for (std::size_t p = 0; p < window[0].estimates.size(); ++p) {
    const Interpolant estimate([&](int i) { return window[i].estimates[p]; });
    maximum.errors.push_back(is_inside ? std::abs(estimate.at(x)[1]) / std::sqrt(-bend) : 0);
  }
  if (!is_inside) maximum.errors[kHurst] = HUGE_VAL;
  return maximum;
}

}  // namespace haarfbm::fitting
