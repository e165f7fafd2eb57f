// From an accuracy to a number of terms. docs/method.md derives the bounds.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>

#include <haarfbm/haar_series.hpp>

#include "math/constants.hpp"
#include "math/maximum.hpp"
#include "math/tails.hpp"
#include "runtime/checks/arguments.hpp"
#include "series/error/truncation.hpp"

namespace haarfbm {
namespace {

using law::Hurst;

constexpr int kMostLevels = 30;

/// The largest standard deviation of the error on [0, 1], with whole levels. Among times at the
/// same place in their cells it grows from cell to cell, so the peak lies in the last one.
double worst_error(const Hurst& hurst, int levels, const AccuracyOptions& options) {
  constexpr int kPhases = 32;
  const auto error = [&](double phase) {
    const double t = 1 - std::ldexp(1 - phase / kPhases, -levels);
    return series::truncation_error(hurst, (std::int64_t{1} << levels) - 1, options.kind,
                                    options.tail, t);
  };
  // Across a cell the error may dip before it peaks, so a scan comes before the search.
  std::array<double, kPhases + 1> scan{};
  for (int phase = 0; phase <= kPhases; ++phase) scan[phase] = error(phase);
  const auto best = static_cast<int>(std::max_element(scan.begin(), scan.end()) - scan.begin());
  const double peak = std::max(
      scan[best], math::maximum(error, std::max(best - 1, 0), std::min(best + 1, kPhases), 12));
  return 1.001 * hurst.standard_scale(options.kind) * peak;  // the margin covers the search's
}

/// A level that the error exceeds somewhere on [0, 1] with probability `risk` at most. Half of the
/// risk goes to a grid of 2^depth points, and half to the midpoints of all finer cells.
double chained_bound(const Hurst& hurst, double sigma, double risk, Kind kind) {
  const double midpoint = std::sqrt(std::exp2(-2 * hurst.h) - 0.25) * hurst.standard_scale(kind) /
                          hurst.standard_scale(Kind::fbm);
  const double fall = -std::expm1(-hurst.h * math::kLogTwo);  // 1 - 2^-H
  const double deeper = (1 + hurst.h) * math::kLogTwo * (1 - fall) / fall - std::log(fall);
  double best = std::numeric_limits<double>::infinity();
  for (double depth = 0; hurst.h * depth < 200 && depth < 1e9;) {
    const double surprisal = depth * math::kLogTwo - std::log(risk / 2);
    const double finer = midpoint * std::exp2(-hurst.h * depth) / fall;
    best = std::min(best,
                    sigma * std::sqrt(2 * surprisal) + finer * std::sqrt(2 * (surprisal + deeper)));
    depth = std::floor(1.02 * depth) + 1;
  }
  return best;
}

}  // namespace

std::int64_t terms_for(double hurst, double tol, const AccuracyOptions& options) {
  const Hurst checked(runtime::check_hurst(hurst));
  runtime::check_positive("tol", tol);
  const double risk = 1 - runtime::check_confidence(options.confidence);
  if (options.points) runtime::kPoints.check(*options.points);
  double stretch = std::pow(runtime::check_positive("horizon", options.horizon), hurst);
  if (options.scale == Scale::paper) {
    stretch *= checked.paper_scale() / checked.standard_scale(options.kind);
  }

  const auto bound = [&](int levels) {
    const double sigma = worst_error(checked, levels, options);
    const double uniform = chained_bound(checked, sigma, risk, options.kind);
    if (!options.points) return stretch * uniform;
    const double each = risk / (2 * static_cast<double>(*options.points));
    return stretch * std::min(uniform, sigma * math::normal_tail_point(each));
  };
  if (const double best = bound(kMostLevels); best > tol) {
    throw std::invalid_argument("tol = " + runtime::show(tol) + " needs more than 2**30 terms, " +
                                "which reach " + runtime::show(best) +
                                " at hurst = " + runtime::show(hurst) +
                                "; use SamplePath, which has no truncation error");
  }
  int too_few = -1;
  int enough = kMostLevels;
  while (enough - too_few > 1) {
    const int levels = (too_few + enough) / 2;
    (bound(levels) <= tol ? enough : too_few) = levels;
  }
  return (std::int64_t{1} << enough) - 1;
}

}  // namespace haarfbm
