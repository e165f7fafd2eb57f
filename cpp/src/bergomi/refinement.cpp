#include "bergomi/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "bergomi/arguments.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::bergomi {
namespace {

/// The coarsest grid then holds the leading coefficients.
constexpr int kLeastSteps = kLeading << (kGrids - 1);
constexpr int kMostChosenSteps = 1024;

int doubled_to(int steps, double wanted) {
  while (steps < wanted) steps *= 2;
  return steps;
}

void add_sums(Sums& to, const Sums& more) {
  for (int grid = 0; grid < kGrids; ++grid) {
    to.values[grid] += more.values[grid];
    to.chances[grid] += more.chances[grid];
    to.densities[grid] += more.densities[grid];
    to.splits[grid] += more.splits[grid];
  }
  to.squares += more.squares;
}

struct Refinement {
  /// A bias as small as the tolerance is hidden by its estimate's noise, so the first grid follows
  /// a rule, fitted to the biases for H from 0.02 to 0.45 and eta up to 3.
  int first_steps() const {
    const double burst = expiry.vol_of_vol() * expiry.vol_of_vol();
    const double wanted =
        std::sqrt(burst * deviation / tolerance) * std::min(1 + burst * burst / 25, 5.0);
    return doubled_to(effort.least_steps, std::min<double>(wanted, effort.most_steps));
  }

  /// Steps times draws, on one grid. The far wings would otherwise take most of a surface's time.
  std::int64_t most_work(const Aim& aim) const {
    return std::abs(aim.log_strike) <= 9 * std::sqrt(expiry.total_variance) ? 1 << 28 : 1 << 22;
  }

  /// Doubles the points of these pillars until each is done, or needs a finer grid.
  void run_on(int steps, std::vector<Pillar*> open) const {
    const Grids grids(expiry, steps, kGrids);
    for (runtime::Range points{0, effort.first_points}; !open.empty();
         points = {points.stop, 2 * points.stop}) {
      add_points(grids, open, points);
      const std::int64_t doubled_work = 2 * points.stop * kScramblings * steps;
      for (Pillar* pillar : std::exchange(open, {})) {
        pillar->estimate = estimate_pillar(expiry, grids, pillar->aim, pillar->sums,
                                           static_cast<double>(points.stop));
        if (effort.is_fixed()) continue;
        if (steps < effort.most_steps && needs_steps(pillar->estimate)) {
          *pillar = {pillar->aim, 2 * steps, {}, {}};
        } else if (doubled_work <= most_work(pillar->aim) && needs_points(pillar->estimate)) {
          open.push_back(pillar);
        }
      }
    }
  }

  bool needs_steps(const PillarEstimate& estimate) const {
    return estimate.status == PriceStatus::too_few_steps ||
           kShareLeft * (std::abs(estimate.correction) - estimate.standard_error) > tolerance / 2 ||
           std::abs(estimate.bias) - 3 * estimate.bias_error > tolerance / 2;
  }
  bool needs_points(const PillarEstimate& estimate) const {
    return estimate.status == PriceStatus::too_few_draws ||
           estimate.standard_error > 0.6 * tolerance;
  }

  /// Draws that are there to beat down the noise need no more digits than floats have.
  Precision precision_for(runtime::Range points) const {
    const bool is_noisy =
        (points.start > 0 || first_steps() > effort.least_steps) && tolerance > 1e-6;
    return precision_at(deviation, is_noisy ? Precision::floats : expiry.model->precision());
  }

  /// The tasks depend on the points alone, and their sums are added in order, so that the threads
  /// change no bit.
  void add_points(const Grids& grids, const std::vector<Pillar*>& pillars,
                  runtime::Range points) const {
    constexpr std::int64_t kPointsInCall = 2048;
    constexpr std::int64_t kMostParts = 16;
    std::vector<Aim> aims;
    aims.reserve(pillars.size());
    for (const Pillar* pillar : pillars) aims.push_back(pillar->aim);
    const Batch batch(grids, aims);
    const auto parts = std::min(kMostParts, runtime::divide_up(points.size(), kPointsInCall));
    std::vector<std::vector<Sums>> sums(kScramblings * parts, std::vector<Sums>(aims.size()));
    runtime::parallel_for(kScramblings * parts, execution, [&](std::int64_t task) {
      random::Points some{effort.draw.key, effort.draw.first, static_cast<int>(task / parts),
                          points.start + task % parts * kPointsInCall, 0};
      for (; some.first < points.stop; some.first += parts * kPointsInCall) {
        some.count = static_cast<int>(std::min(kPointsInCall, points.stop - some.first));
        batch.add(precision_for(points), some, sums[task].data());
        drawn(some.count);
        runtime::checkpoint();
      }
    });
    for (std::size_t task = 0; task < sums.size(); ++task) {
      for (std::size_t i = 0; i < pillars.size(); ++i)
        add_sums(pillars[i]->sums[task / parts], sums[task][i]);
    }
  }

  const Expiry& expiry;
  double deviation;
  double tolerance;  ///< of a deviation
  const Effort& effort;
  const Execution& execution;
  const Drawn& drawn;
};

}  // namespace

Effort::Effort(const Draw& its_draw, const GridOptions& grid)
    : draw(its_draw), tolerance(kTolerance.check(grid.tolerance)) {
  auto wanted = static_cast<double>(grid.steps == 0 ? 0 : kPriceSteps.check(grid.steps));
  if (is_fixed()) {
    kPriceDraws.check(draw.paths);
    first_points = kPointsAtOnce * runtime::divide_up(draw.paths, kPointsAtOnce * kScramblings);
    // The bias then falls about as fast as the scatter does.
    if (grid.steps == 0)
      wanted = std::clamp<double>(std::sqrt(draw.paths) / 2, 64, kMostChosenSteps);
  }
  least_steps = doubled_to(kLeastSteps, wanted);
  most_steps = is_fixed() ? least_steps : std::max(least_steps, kMostChosenSteps);
}

void refine(const std::vector<Pillar*>& pillars, const Expiry& expiry, double deviation,
            const Effort& effort, const Execution& execution, const Drawn& drawn) {
  const Refinement refinement{expiry, deviation, effort.tolerance * std::sqrt(expiry.time),
                              effort, execution, drawn};
  for (Pillar* pillar : pillars) pillar->steps = refinement.first_steps();
  for (int steps = effort.least_steps; steps <= effort.most_steps; steps *= 2) {
    std::vector<Pillar*> some;
    std::copy_if(pillars.begin(), pillars.end(), std::back_inserter(some),
                 [&](const Pillar* pillar) { return pillar->steps == steps; });
    if (!some.empty()) refinement.run_on(steps, some);
  }
}

}  // namespace haarfbm::bergomi
