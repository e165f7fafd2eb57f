#include "bergomi/coarse_smile.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bergomi/cubic.hpp"
#include "bergomi/ladder.hpp"
#include "bergomi/refinement.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::bergomi {
namespace {

struct Knot {
  double log_strike;
  SmilePoint smile;
};

/// Extrapolated from two grids. Its deviation is not positive where that fails.
SmilePoint smile_from(const Quote& quote, double log_strike, double hurst) {
  const SmilePoint fine = implied_smile(quote.prices[0], quote.slopes[0], 0, log_strike);
  const SmilePoint coarse = implied_smile(quote.prices[1], quote.slopes[1], 0, log_strike);
  const double controlled = fine.deviation - quote.controls[1] / vega(coarse.deviation, log_strike);
  const double reach = 1 / (std::exp2(hurst + 0.5) - 1);
  return {controlled + reach * (controlled - coarse.deviation),
          fine.slope + reach * (fine.slope - coarse.slope)};
}

/// Beyond the knots it goes on as a line, but never falls.
double variance_at(const std::vector<Knot>& knots, double log_strike) {
  const auto high = std::partition_point(
      knots.begin(), knots.end(), [&](const Knot& knot) { return knot.log_strike < log_strike; });
  if (high == knots.begin() || high == knots.end()) {
    const auto& [at, smile] = high == knots.end() ? knots.back() : knots.front();
    return smile.deviation * (smile.deviation + 2 * std::max(0.0, smile.slope * (log_strike - at)));
  }
  const Knot& low = high[-1];
  return variance_between(high->log_strike - low.log_strike, low.smile, high->smile)
      .value(log_strike - low.log_strike);
}

/// The pillars of `ladder` that span the slice, once their strikes are stretched.
std::vector<Aim> aims_for(const Slice& slice, Ladder& ladder, double stretch) {
  constexpr double kLeastUnit = 1e-20;
  std::vector<Aim> aims;
  const int last = std::max(0, ladder.pillar_below(slice.log_strikes.back() / stretch) + 1);
  for (int pillar = std::min(0, ladder.pillar_below(slice.log_strikes.front() / stretch));
       pillar <= last; ++pillar) {
    const Aim* aim = ladder.aim(pillar);
    if (aim == nullptr || aim->unit < kLeastUnit) continue;
    aims.push_back({aim->log_strike * stretch, aim->shift, aim->unit * stretch});
  }
  return aims;
}

}  // namespace

CoarseSmile::CoarseSmile(const Expiry& expiry, const Slice& slice, std::vector<Aim> aims,
                         const random::Points& points)
    : expiry_(&expiry), slice_(&slice), aims_(std::move(aims)), points_(points) {
  while (steps_ < 64 && steps_ < 2.5 * expiry.vol_of_vol() * expiry.vol_of_vol()) steps_ *= 2;
}

std::vector<double> CoarseSmile::volatilities(const RoughBergomi& model, double scale) const {
  const double stretch = std::sqrt(scale);
  Expiry expiry = *expiry_;
  expiry.model = &model;
  for (CurveMeans& means : expiry.means)
    means = {means.variance * scale, means.volatility * stretch};
  const double deviation = std::sqrt(expiry.total_variance *= scale);
  std::vector<Aim> aims = aims_;
  for (Aim& aim : aims) aim.log_strike *= stretch;

  const Grids grids(expiry, steps_, 2);
  std::vector<Sums> sums(aims.size());
  Batch(grids, aims).add(precision_at(deviation, Precision::floats), points_, sums.data());
  std::vector<Knot> knots;
  for (std::size_t i = 0; i < aims.size(); ++i) {
    const SmilePoint smile =
        smile_from(grids.quote(aims[i], sums[i], points_.count), aims[i].log_strike, model.hurst());
    if (smile.deviation > 0 && std::isfinite(smile.deviation + smile.slope))
      knots.push_back({aims[i].log_strike, smile});
  }
  if (knots.empty()) knots.push_back({0, {deviation}});

  std::vector<double> found;
  found.reserve(slice_->log_strikes.size());
  for (const double log_strike : slice_->log_strikes)
    found.push_back(std::sqrt(std::max(0.0, variance_at(knots, log_strike)) / expiry.time));
  return found;
}

// A ladder costs more than a smile, and changes slowly with the expiry. So neighbours share one.
std::vector<CoarseSmile> coarse_smiles(const std::vector<Expiry>& expiries,
                                       const std::vector<Slice>& slices,
                                       const Execution& execution) {
  constexpr double kWidestShare = 4;
  std::vector<runtime::Range> groups;
  for (int i = 0; i < static_cast<int>(slices.size()); ++i) {
    if (i == 0 || slices[i].time > kWidestShare * slices[groups.back().start].time)
      groups.push_back({i, i});
    ++groups.back().stop;
  }
  std::vector<std::vector<Aim>> aims(slices.size());
  runtime::parallel_for(static_cast<std::int64_t>(groups.size()), execution, [&](std::int64_t g) {
    const auto [start, stop] = groups[g];
    const Expiry& middle = expiries[(start + stop) / 2];
    Ladder ladder(middle);
    for (auto i = start; i < stop; ++i) {
      aims[i] = aims_for(slices[i], ladder,
                         std::sqrt(expiries[i].total_variance / middle.total_variance));
    }
  });
  std::vector<CoarseSmile> smiles;
  smiles.reserve(slices.size());
  // The points are the same for every seed. Each expiry has its own, so that their noise averages
  // out.
  int points = 512;
  while (points < 4096 && points * slices.size() < 12'000) points *= 2;
  for (std::size_t i = 0; i < slices.size(); ++i) {
    smiles.emplace_back(expiries[i], slices[i], std::move(aims[i]),
                        random::Points{0, static_cast<std::int64_t>(i), 254, 0, points});
  }
  return smiles;
}

}  // namespace haarfbm::bergomi
