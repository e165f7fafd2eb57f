#include "bergomi/forward_variance.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <utility>

#include "bergomi/arguments.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm {
namespace bergomi {
namespace {

/// A stretch of one step, for Simpson's rule on equal panels.
struct CurvePiece {
  std::size_t step;
  double start;
  double stop;
  int panels;
};

std::vector<double> times_in(const std::vector<CurvePiece>& pieces) {
  std::vector<double> times;
  for (const auto& [step, start, stop, panels] : pieces) {
    for (int i = 0; i < 2 * panels; ++i) times.push_back(start + (stop - start) * i / (2 * panels));
    times.push_back(stop);
  }
  return times;
}

std::size_t piece_at(const ForwardVariance& xi, double t) {
  return std::lower_bound(xi.times.begin(), xi.times.end() - 1, t) - xi.times.begin();
}

std::vector<CurveMeans> means_of_pieces(const ForwardVariance& xi,
                                        const std::vector<double>& points) {
  std::vector<CurveMeans> means(points.size() - 1, CurveMeans{0, 0});
  std::size_t piece = piece_at(xi, points[0]);
  for (std::size_t step = 0; step < means.size(); ++step) {
    const double length = points[step + 1] - points[step];
    for (double start = points[step];; start = xi.times[piece++]) {
      const bool is_last = piece + 1 == xi.times.size() || xi.times[piece] >= points[step + 1];
      const double stop = is_last ? points[step + 1] : xi.times[piece];
      const double share = length > 0 ? (stop - start) / length : 1;
      means[step].variance += share * xi.variances[piece];
      means[step].volatility += share * std::sqrt(xi.variances[piece]);
      if (is_last) break;
    }
  }
  return means;
}

void check_curve_times(Numbers t) {
  if (t.count > 0) runtime::check_pointer("t", t.data);
  for (std::size_t i = 0; i < t.count; ++i) {
    if (t.data[i] < 0 || !std::isfinite(t.data[i]))
      runtime::refuse("t", "finite, and 0 or more", runtime::show(t.data[i]));
  }
}

}  // namespace

// A panel that holds a jump or a kink is cut again, so the means move smoothly with the points.
std::vector<CurveMeans> curve_means(const ForwardVariance& xi, const std::vector<double>& points) {
  const std::size_t steps = points.size() - 1;
  if (!xi.times.empty()) return means_of_pieces(xi, points);
  if (!xi.curve) return {steps, CurveMeans{xi.constant, std::sqrt(xi.constant)}};

  constexpr double kWidestPanel = 0x1p-11;  // of a year, so the curve is read every two hours
  constexpr std::size_t kMostPanels = 1 << 16;
  constexpr double kNegligible = 1e-10;
  const double widest = std::max(kWidestPanel, (points.back() - points[0]) / kMostPanels);
  std::vector<CurvePiece> pieces;
  for (std::size_t i = 0; i < steps; ++i) {
    const double panels = std::ceil((points[i + 1] - points[i]) / widest);
    pieces.push_back({i, points[i], points[i + 1], static_cast<int>(panels)});
  }
  std::vector<CurveMeans> means(steps, CurveMeans{0, 0});
  for (std::size_t cuts = 0; !pieces.empty();) {
    const std::vector<double> times = times_in(pieces);
    const std::vector<double> values = xi.at(times);
    std::size_t at = 0;
    for (const CurvePiece& piece : std::exchange(pieces, {})) {
      const double end = points[piece.step + 1];
      for (int panel = 0; panel < piece.panels; ++panel, at += 2) {
        const double* f = &values[at];
        const double width = times[at + 2] - times[at];
        const double bend = std::abs(f[0] - 2 * f[1] + f[2]);
        if (bend * width > kNegligible * end * std::max({f[0], f[1], f[2]}) && cuts < kMostPanels) {
          pieces.push_back({piece.step, times[at], times[at + 2], 8});
          ++cuts;
          continue;
        }
        const double share = width / (6 * (end - points[piece.step]));
        means[piece.step].variance += share * (f[0] + 4 * f[1] + f[2]);
        means[piece.step].volatility +=
            share * (std::sqrt(f[0]) + 4 * std::sqrt(f[1]) + std::sqrt(f[2]));
      }
      ++at;
    }
  }
  return means;
}

}  // namespace bergomi

ForwardVariance::ForwardVariance(std::vector<double> ascending_times,
                                 std::vector<double> their_variances)
    : times(std::move(ascending_times)), variances(std::move(their_variances)) {
  using bergomi::Bounds, bergomi::kExpiries, bergomi::kXi;
  if (times.empty()) runtime::refuse("times", "one or more", "none");
  if (variances.size() != times.size()) {
    runtime::refuse("variances", "one for each of the " + std::to_string(times.size()) + " times",
                    std::to_string(variances.size()));
  }
  Bounds{"times", kExpiries.low, kExpiries.high}.check(times);
  Bounds{"variances", kXi.low, kXi.high}.check(variances);
  const auto fall = std::adjacent_find(times.begin(), times.end(), std::greater_equal<>());
  if (fall != times.end()) {
    runtime::refuse("times", "strictly ascending",
                    runtime::show(fall[1]) + " after " + runtime::show(fall[0]));
  }
}

std::vector<double> ForwardVariance::at(Numbers t) const {
  using bergomi::kXi;
  bergomi::check_curve_times(t);
  std::vector<double> values(t.count, constant);
  if (curve) curve(t, values.data());
  for (std::size_t i = 0; i < t.count; ++i) {
    if (!times.empty()) values[i] = variances[bergomi::piece_at(*this, t.data[i])];
    if (kXi.hold(values[i])) continue;
    runtime::refuse(kXi.name, kXi.allowed(),
                    runtime::show(values[i]) + " at t = " + runtime::show(t.data[i]));
  }
  return values;
}

std::vector<double> ForwardVariance::total(Numbers t) const {
  bergomi::check_curve_times(t);
  std::vector<double> at_starts{0};  // of the pieces
  const auto start_of = [&](std::size_t piece) { return piece > 0 ? times[piece - 1] : 0; };
  for (std::size_t piece = 0; piece < times.size(); ++piece)
    at_starts.push_back(at_starts.back() + variances[piece] * (times[piece] - start_of(piece)));
  std::vector<double> totals(t.count);
  for (std::size_t i = 0; i < t.count; ++i) {
    if (!times.empty()) {
      const std::size_t piece = bergomi::piece_at(*this, t.data[i]);
      totals[i] = at_starts[piece] + variances[piece] * (t.data[i] - start_of(piece));
    } else if (t.data[i] > 0) {
      totals[i] = t.data[i] * bergomi::curve_means(*this, {0, t.data[i]})[0].variance;
    }
  }
  return totals;
}

}  // namespace haarfbm
