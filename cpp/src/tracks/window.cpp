#include "tracks/window.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace haarfbm::tracks {
namespace {

/// Below the highest density, in the logarithm to the base 2. A normal is there at 4.4 deviations.
constexpr double kNegligible = 14;

/// Through the highest node's log-density and those of its neighbours.
struct Parabola {
  explicit Parabola(const Masses& of) : last(static_cast<int>(of.rule.size()) - 1) {
    for (int i = 0; i <= last; ++i) {
      heights[i] = of.log2_masses[i] - std::log2(of.rule[i].weight);
      if (heights[i] > heights[top]) top = i;
    }
    const int i = std::max(1, top == last ? top - 1 : top);
    const auto x = [&](int node) { return of.window.at(of.rule[node]); };
    const double before = (heights[i] - heights[i - 1]) / (x(i) - x(i - 1));
    const double after = (heights[i + 1] - heights[i]) / (x(i + 1) - x(i));
    bend = (before - after) / (x(i + 1) - x(i - 1));
    peak = (x(i) + x(i - 1)) / 2 + before / (2 * bend);
    is_peak = top == i && bend > 0 && std::isfinite(bend);
    rise = is_peak ? bend * (peak - x(i)) * (peak - x(i))
                   : heights[top] - heights[top == 0 ? 1 : top - 1];
  }

  double heights[32] = {};
  int last;
  int top = 0;
  double bend;
  double peak;
  double rise;  ///< above the highest node
  bool is_peak;
};

}  // namespace

Window Masses::support() const {
  const Parabola fit(*this);
  const auto counts = [&](int i) { return fit.heights[i] > fit.heights[fit.top] - kNegligible; };
  int first = 0;
  int last = fit.last;
  while (first < fit.top && !counts(first)) ++first;
  while (last > fit.top && !counts(last)) --last;
  // Where it reaches an end of the window, it may go on for far.
  Window found{first > 0 ? window.at(rule[first - 1]) : window.low - 2 * window.width(),
               last < fit.last ? window.at(rule[last + 1]) : window.high + 2 * window.width()};
  if (fit.is_peak && last - first < 2) {  // the nodes are too far apart to see how narrow it is
    const double reach = std::max(1.3 * std::sqrt(kNegligible / fit.bend), found.width() / 12);
    found = {std::max(found.low, fit.peak - reach), std::min(found.high, fit.peak + reach)};
  }
  return {std::max(0.0, found.low), std::min(1.0, found.high)};
}

bool Masses::needs_another_window(double least_nodes) const {
  const double* end = masses + rule.size();
  const double sum = std::reduce(masses, end);
  const double squares = std::transform_reduce(masses, end, masses, 0.0);
  const double at_end = 0.02 * sum * rule[0].weight;  // of the mean density
  const bool is_cut = (window.low > 0 && masses[0] > at_end) ||
                      (window.high < 1 && masses[rule.size() - 1] > at_end);
  return is_cut || sum * sum < least_nodes * squares;
}

double Masses::log2_hidden() const { return 2 * std::abs(Parabola(*this).rise); }

// A node's mass lies in a cell as wide as its weight, and leans as its neighbours' densities do.
double Masses::quantile(double probability) const {
  const std::size_t last = rule.size() - 1;
  std::size_t i = 0;
  double start = 0;
  for (; i < last && masses[i] < probability; ++i) {
    probability -= masses[i];
    start += rule[i].weight;
  }
  const std::size_t before = i > 0 ? i - 1 : 0;
  const std::size_t after = std::min(last, i + 1);
  const double lean = (masses[after] / rule[after].weight - masses[before] / rule[before].weight) /
                      (rule[after].x - rule[before].x) * rule[i].weight * rule[i].weight /
                      masses[i];
  // A sum of whole nodes' masses lacks a twenty-fourth of that.
  const double share = std::clamp(probability / masses[i] - lean / 24, -0.2, 1.2);
  const double tilt = std::clamp(lean, -1.2, 1.2);
  const double linear = 1 - tilt / 2;
  const double within =
      2 * share / (linear + std::sqrt(std::max(0.0, linear * linear + 2 * tilt * share)));
  return window.low + window.width() * std::clamp(start + rule[i].weight * within, rule[0].x / 2,
                                                  1 - rule[0].x / 2);
}

}  // namespace haarfbm::tracks
