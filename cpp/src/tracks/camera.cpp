// What a whole table tells of its blur and its errors. docs/data-method.md has the method.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "tracks/mixture.hpp"
#include "tracks/prior_likelihood.hpp"

namespace haarfbm::tracks {
namespace {

constexpr std::int64_t kStepsToLearnFrom = 32768;

/// A long track gives one piece, or it would be counted as many that agree.
TrackTable pieces_of(const TrackTable& table, std::int64_t steps) {
  return table.sample({3, kMostUnfilteredSteps, false, steps});
}

/// The nodes on either side of those that hold nearly all weight.
std::pair<int, int> nodes_around(std::vector<double> weights) {
  constexpr double kTail = 0.03;
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  const auto node_at = [&](double share) {
    return static_cast<int>(std::lower_bound(weights.begin(), weights.end(), share) -
                            weights.begin());
  };
  return {std::max(0, node_at(kTail) - 1),
          std::min(static_cast<int>(weights.size()) - 1, node_at(1 - kTail) + 1)};
}

/// Even places where a first fit finds the weight, and the one with no distortion.
math::Rule close_places(const Weights& first_fit, const Setting& setting) {
  const auto [first, last] = nodes_around(first_fit.distortions);
  const double low = distortion_rule()[first].x;
  const double high = distortion_rule()[last].x;
  math::Rule places{{setting.clear_place(), 1.0 / kDistortions}};
  for (int i = 0; i + 1 < kDistortions; ++i)
    places.push_back({low + (high - low) * i / (kDistortions - 2), 1.0 / kDistortions});
  std::sort(places.begin(), places.end(), [](const auto& a, const auto& b) { return a.x < b.x; });
  return places;
}

/// At a low H, an error is much like a lower H. So the weights that are found must beat a camera
/// with no distortion, by the price of their freedom.
std::vector<double> weights_of_places(const TrackTable& sample, const Setting& setting,
                                      const Weights& first_fit, const Execution& execution) {
  constexpr double kPrice = 3.5;
  const auto [first, last] = nodes_around(first_fit.hursts);
  const Window hursts{1.0 * first / kPriorHursts, (last + 1.0) / kPriorHursts};
  const PriorLikelihood likelihood(sample, setting, hursts, execution);
  Weights best = likelihood.maximum(0.2);
  int clear = 0;
  while ((*setting.places)[clear].x < setting.clear_place()) ++clear;
  const double gain = best.log_likelihood - likelihood.maximum(0.2, clear).log_likelihood;
  const double is_clear = 1 / (1 + std::exp(gain - kPrice));
  for (double& weight : best.distortions) weight *= 1 - is_clear;
  best.distortions[clear] += is_clear;
  return best.distortions;
}

/// In two fits, since a large table would move its H to suit the nearest of a few nodes.
DistortionPrior learnt_prior(const TrackTable& table, Setting setting, const Execution& execution) {
  constexpr double kMostTrust = 0.98;
  constexpr double kTracksForHalf = 10;
  const TrackTable sample = pieces_of(table, kStepsToLearnFrom);
  if (sample.count() < 2) return {};
  const math::Rule& axis = distortion_rule();
  const Weights first_fit =
      PriorLikelihood(pieces_of(sample, kStepsToLearnFrom / 3), setting, {}, execution)
          .maximum(0.5);
  const math::Rule places = close_places(first_fit, setting);
  setting.places = &places;
  const std::vector<double> weights = weights_of_places(sample, setting, first_fit, execution);
  const auto others = static_cast<double>(sample.count() - 1);
  const double trust = kMostTrust * others / (others + kTracksForHalf);
  DistortionPrior prior;
  prior.densities.fill(1 - trust);
  // The two nodes beside a place share its weight, so as to keep its mean.
  for (int i = 0, after = 1; i < kDistortions; ++i) {
    while (after + 1 < kDistortions && axis[after].x < places[i].x) ++after;
    const double share =
        std::max(0.0, places[i].x - axis[after - 1].x) / (axis[after].x - axis[after - 1].x);
    prior.densities[after] += trust * weights[i] * share / axis[after].weight;
    prior.densities[after - 1] += trust * weights[i] * (1 - share) / axis[after - 1].weight;
  }
  return prior;
}

/// With the errors known, it is one number for all tracks. The fit of one law finds it also where
/// their D differ, since its equations are linear in the products of the steps.
void learn_exposure(const TrackTable& table, Setting& setting, const Execution& execution) {
  constexpr double kMostDoubt = 0.1;
  const TrackTable sample = table.sample({2, 1024, true, 2 * kStepsToLearnFrom});
  if (tracks_to_fit(sample, 1).empty()) return;
  const MixtureLikelihood likelihood(sample, execution);
  const fitting::Quadratic free = likelihood.maximum(likelihood.one_population(std::nullopt), 1e-2);
  if (!free.is_finite()) return;
  const fitting::Quadratic sharp = likelihood.maximum(held(free, kExposure, 0), 1e-2);
  setting.exposure = sharp.height > free.height ? 0 : fitting::exposure_at(free.point[kExposure]);
  const Covariance covariance(free);
  const int hurst = coordinate_of(0, kLogitOfHurst);
  const double in_logit =
      covariance(hurst, kExposure) / std::sqrt(covariance(kExposure, kExposure));
  const double found = fitting::hurst_at(free.point[hurst]);
  setting.hurst_doubt = std::min(kMostDoubt, std::abs(in_logit) * found * (1 - found));
}

}  // namespace

Setting setting_for(const TrackTable& table, const Camera& camera, const Execution& execution) {
  Setting setting{table.clock().usual, table.fits_error(), table.error(),
                  table.fits_error() && !camera.exposure,
                  table.clock().exposure_in_steps(camera.exposure.value_or(0))};
  if (table.fits_error()) {
    setting.prior = learnt_prior(table, setting, execution);
  } else if (!camera.exposure) {
    learn_exposure(table, setting, execution);
  }
  return setting;
}

}  // namespace haarfbm::tracks
