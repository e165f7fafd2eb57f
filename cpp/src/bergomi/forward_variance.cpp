#include "bergomi/forward_variance.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bergomi/arguments.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm::bergomi {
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

}  // namespace

std::vector<double> forward_variances(const ForwardVariance& xi, const std::vector<double>& times) {
  std::vector<double> variances(times.size(), xi.constant);
  if (xi.curve) xi.curve(times, variances.data());
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (kXi.hold(variances[i])) continue;
    runtime::refuse(kXi.name, kXi.allowed(),
                    runtime::show(variances[i]) + " at t = " + runtime::show(times[i]));
  }
  return variances;
}

// A panel that holds a jump or a kink is cut again, so the means move smoothly with the points.
std::vector<CurveMeans> curve_means(const ForwardVariance& xi, const std::vector<double>& points) {
  const std::size_t steps = points.size() - 1;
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
    const std::vector<double> values = forward_variances(xi, times);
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

}  // namespace haarfbm::bergomi
