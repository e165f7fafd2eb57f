#include "fit/search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <tuple>

namespace haarfbm::fit {
namespace {

/// They avoid 1/2, where a noise is the same as its errors and all their shares would tie.
constexpr std::array kHurstMarks{0.04, 0.22, 0.42, 0.58, 0.78, 0.96};

struct Mark {
  Place place;
  std::array<int, kAxes> index;
  double log_likelihood;
};

/// The marks that are higher than their neighbours along each axis, from the highest down.
std::vector<Mark> hills(const Surface& surface, const std::vector<double>& hursts) {
  std::vector<Mark> marks;
  std::vector<Place> places;
  const std::vector<double> rates = surface.rate_marks();
  for (int h = 0; h < static_cast<int>(hursts.size()); ++h) {
    const std::vector<double> errors = surface.error_marks(hursts[h]);
    for (int e = 0; e < static_cast<int>(errors.size()); ++e) {
      for (int r = 0; r < static_cast<int>(rates.size()); ++r) {
        places.push_back({logit_of(hursts[h]), errors[e], rates[r]});
        marks.push_back({places.back(), {h, e, r}, 0});
      }
    }
  }
  const std::vector<Height> heights = surface.heights(places);
  for (std::size_t i = 0; i < marks.size(); ++i)
    marks[i].log_likelihood = heights[i].log_likelihood;
  std::sort(marks.begin(), marks.end(), [](const Mark& a, const Mark& b) {
    return std::tie(b.log_likelihood, a.index) < std::tie(a.log_likelihood, b.index);
  });
  std::vector<Mark> tops;
  for (auto mark = marks.begin(); mark != marks.end(); ++mark) {
    const auto is_neighbour = [&](const Mark& other) {
      int distance = 0;
      for (int axis = 0; axis < kAxes; ++axis)
        distance += std::abs(other.index[axis] - mark->index[axis]);
      return distance == 1;
    };
    if (std::none_of(marks.begin(), mark, is_neighbour)) tops.push_back(*mark);
  }
  return tops;
}

void keep_higher(Peak& best, Peak other) {
  if (other.log_likelihood > best.log_likelihood) best = std::move(other);
}

/// The likelihood has a cusp at a rate of 0, so that rate is tried apart.
void try_without_reversion(const Surface& surface, Axes axes, Peak& best, int most_rounds) {
  axes.pop_back();
  Place start = best.place;
  start[kRateAxis] = 0;
  const double height = surface.heights({start})[0].log_likelihood;
  if (height < best.log_likelihood - 5) return;
  Peak plain = axes.empty() ? Peak{start, height, best.errors}
                            : climb(surface, axes, start, {}, most_rounds);
  const bool is_as_good = best.place[kRateAxis] == surface.low(kRateAxis) && !plain.errors.empty();
  if (!is_as_good && plain.log_likelihood <= best.log_likelihood) return;
  plain.errors[kReversion] = best.errors[kReversion];
  best = std::move(plain);
}

Peak search(const Surface& surface, const Axes& axes, const std::vector<double>& hursts,
            const std::optional<Place>& hint, int most_rounds) {
  const std::vector<Mark> starts = hills(surface, hursts);
  Peak best = hint ? climb(surface, axes, *hint, {}, most_rounds) : Peak();
  for (const Mark& start : starts) {
    // The best mark's own rise shows how far below its peak a mark can lie.
    const double rise = std::max(0.0, best.log_likelihood - starts[0].log_likelihood);
    if (start.log_likelihood + 2 * rise + 5 < best.log_likelihood) break;
    keep_higher(best, climb(surface, axes, start.place, best, most_rounds));
  }
  if (axes.back() == kRateAxis && !best.errors.empty()) {
    try_without_reversion(surface, axes, best, most_rounds);
  }
  return best;
}

/// The likelihood at each H, with all else at its best.
class Profile {
 public:
  explicit Profile(const Surface& surface)
      : surface_(surface), others_(surface.axes().begin() + 1, surface.axes().end()) {}

  double at(double hurst) {
    const double logit = logit_of(hurst);
    if (others_.empty()) return surface_.heights({{logit, 0, 0}})[0].log_likelihood;
    std::optional<Place> hint;
    for (const Place& place : found_) {
      const auto distance = [&](const Place& p) {
        return std::abs(hurst_at(p[kHurstAxis]) - hurst);
      };
      if (!hint || distance(place) < distance(*hint)) hint = place;
    }
    if (hint) {
      (*hint)[kHurstAxis] = logit;
      (*hint)[kRateAxis] = std::max((*hint)[kRateAxis], surface_.low(kRateAxis));
    }
    const Peak peak = search(surface_, others_, {hurst}, hint, kMostRounds);
    if (!peak.errors.empty()) found_.push_back(peak.place);
    return peak.log_likelihood;
  }

 private:
  const Surface& surface_;
  Axes others_;
  std::vector<Place> found_;
};

/// Where the profile may rise above `floor` again, in ascending order: the marks, and the H of each
/// peak that is that high.
std::vector<double> places_to_probe(const Surface& surface, double floor) {
  if (surface.axes().size() == 1) return {};
  std::vector<double> hursts(kHurstMarks.begin(), kHurstMarks.end());
  Peak rival;
  rival.place.fill(HUGE_VAL);
  rival.log_likelihood = floor;
  for (const Mark& start : hills(surface, hursts)) {
    const Peak peak = climb(surface, surface.axes(), start.place, rival, kMostRounds);
    if (peak.log_likelihood > floor) hursts.push_back(hurst_at(peak.place[kHurstAxis]));
  }
  std::sort(hursts.begin(), hursts.end());
  return hursts;
}

struct Probe {
  double hurst;
  double excess;
};

/// By the Illinois rule, between an excess below 0 and one above.
template <class Excess>
double crossing(const Excess& excess, Probe kept, Probe last, double tolerance) {
  for (int round = 0; round < kMostRounds && std::abs(last.hurst - kept.hurst) > tolerance;
       ++round) {
    double share = last.excess / (last.excess - kept.excess);
    if (std::isnan(share) || share <= 0 || share >= 1) share = 0.5;
    const double hurst = last.hurst + share * (kept.hurst - last.hurst);
    const Probe next{hurst, excess(hurst)};
    if (std::abs(next.excess) < tolerance) return hurst;
    if ((next.excess > 0) == (last.excess > 0)) {
      kept.excess /= 2;
    } else {
      kept = last;
    }
    last = next;
  }
  return last.hurst;
}

}  // namespace

Peak highest_peak(const Surface& surface, int most_rounds) {
  return search(surface, surface.axes(), {kHurstMarks.begin(), kHurstMarks.end()}, {}, most_rounds);
}

std::pair<double, double> hurst_interval(const Surface& surface, double hurst, double fall) {
  Profile profile(surface);
  const double top = profile.at(hurst);
  // The root of the fall is nearly linear in H.
  const auto excess = [&](double other) {
    return std::sqrt(std::max(0.0, top - profile.at(other))) - std::sqrt(fall);
  };
  const bool is_plain = surface.axes().size() == 1;
  std::vector<double> marks = places_to_probe(surface, top - fall);
  const auto end_towards = [&](double side) {
    const auto mirrored = [&](double h) { return side == 0 ? h : 1 - h; };
    Probe outside{mirrored(kLeastHurst), excess(mirrored(kLeastHurst))};
    if (outside.excess <= 0) return side;
    Probe inside{hurst, -std::sqrt(fall)};
    for (const double mark : marks) {
      if (mirrored(mark) >= mirrored(hurst) - 1e-3) break;
      const Probe next{mark, excess(mark)};
      (next.excess > 0 ? outside : inside) = next;
      if (next.excess <= 0) break;
    }
    return crossing(excess, outside, inside, is_plain ? 1e-7 : 1e-5);
  };
  const double low = end_towards(0);
  std::reverse(marks.begin(), marks.end());
  return {low, end_towards(1)};
}

double hurst_error(const Surface& surface, double hurst, double by_curvature) {
  if (by_curvature < 1 && std::min(hurst, 1 - hurst) > 2e-3) return by_curvature;
  const auto [low, high] = hurst_interval(surface, hurst, 0.5);
  return std::max(hurst - low, high - hurst);
}

double signal_of(const Surface& surface, const Peak& peak) {
  const Axes& axes = surface.axes();
  if (std::find(axes.begin(), axes.end(), kErrorAxis) == axes.end()) return HUGE_VAL;
  return peak.log_likelihood -
         surface.heights({{0, surface.high(kErrorAxis), 0}})[0].log_likelihood;
}

// The delta method has no end as the error goes to 0.
double error_of_root(double variance, double its_error) {
  return std::min(std::sqrt(its_error), its_error / (2 * std::sqrt(variance)));
}

}  // namespace haarfbm::fit
