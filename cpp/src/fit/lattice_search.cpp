#include "fit/lattice_search.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace haarfbm::fit {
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

  double peak_between(double low, double high) const {
    if (at(low)[1] <= 0) return low;
    if (at(high)[1] >= 0) return high;
    for (int halving = 0; halving < 8; ++halving) {
      const double middle = (low + high) / 2;
      (at(middle)[1] > 0 ? low : high) = middle;
    }
    double x = (low + high) / 2;
    for (int round = 0; round < 3; ++round) {
      const auto [value, slope, bend] = at(x);
      if (bend < 0) x = std::clamp(x - slope / bend, low, high);
    }
    return x;
  }

 private:
  std::array<double, kNodes> differences_{};
};

/// A run of nodes about the highest of all that are known.
class Window {
 public:
  explicit Window(const SeriesSurface& surface)
      : spacing(surface.high(kHurstAxis) / kLastNode), surface_(surface) {
    move_to(static_cast<int>(std::floor(logit_of(surface.guess_of_hurst()) / spacing)) - 3);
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

  const Height& operator[](int i) const { return known_.at(first + i); }

  double spacing;
  int first = 0;
  int best = 0;

 private:
  void move_to(int node) {
    first = std::clamp(node, -kLastNode, kLastNode + 1 - kNodes);
    std::vector<int> nodes;
    std::vector<Place> places;
    for (int next = first; next < first + kNodes; ++next) {
      if (known_.count(next) != 0) continue;
      nodes.push_back(next);
      places.push_back({next * spacing, 0, 0});
    }
    if (nodes.empty()) return;
    std::vector<Height> heights = surface_.heights(places);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (known_.empty() || heights[i].log_likelihood > known_.at(best).log_likelihood)
        best = nodes[i];
      known_.emplace(nodes[i], std::move(heights[i]));
    }
  }

  const SeriesSurface& surface_;
  std::map<int, Height> known_;
};

}  // namespace

Peak interpolated_peak(const SeriesSurface& surface) {
  const Window window(surface);
  const int first = window.first;
  const int best = window.best;
  const Interpolant curve([&](int i) { return window[i].log_likelihood; });
  const double x =
      curve.peak_between(std::max(0, best - first - 1), std::min(kNodes - 1, best - first + 1));
  const auto [top, slope, bend] = curve.at(x);
  const double logit =
      std::clamp((first + x) * window.spacing, surface.low(kHurstAxis), surface.high(kHurstAxis));
  Peak peak{{logit, 0, 0}, top, {}};
  const bool is_inside = bend < 0 && std::abs(first + x) < kLastNode;
  for (std::size_t p = 0; p < window[0].parameters.size(); ++p) {
    const Interpolant parameter([&](int i) { return window[i].parameters[p]; });
    peak.errors.push_back(is_inside ? std::abs(parameter.at(x)[1]) / std::sqrt(-bend) : 0);
  }
  if (!is_inside) peak.errors[kHurst] = HUGE_VAL;
  return peak;
}

}  // namespace haarfbm::fit
