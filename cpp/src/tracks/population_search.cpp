#include "tracks/population_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace haarfbm::tracks {
namespace {

using fitting::Quadratic;

/// Of a gain in log-likelihood, while mixtures are only compared.
constexpr double kRough = 0.05;

/// Of a parameter, by Schwarz's criterion.
double price_in(const MixtureLikelihood& likelihood) {
  return std::log(std::max(100.0, likelihood.steps())) / 2;
}

double worth_of(const MixtureLikelihood& likelihood, const Quadratic& fit) {
  double worth = fit.is_finite() ? fit.height : -HUGE_VAL;
  for (int i = 0; i < fit.size(); ++i) worth -= fit.is_held(i) ? 0 : price_in(likelihood);
  return worth;
}

/// The population becomes two, which differ in that trait.
Mixture split(const MixtureLikelihood& likelihood, Mixture mixture, int population, Trait trait) {
  const int added = populations_in(mixture);
  // One that has faded to nothing would not find its way back.
  double slowest = HUGE_VAL;
  for (int k = 0; k < added; ++k)
    slowest = std::min(slowest, mixture.point[coordinate_of(k, kLogVariance)]);
  if (!mixture.is_held(kLogError))
    mixture.point[kLogError] = std::max(mixture.point[kLogError], slowest - 4);
  for (auto* numbers : {&mixture.point, &mixture.low, &mixture.high})
    numbers->resize(numbers->size() + kTraits);
  for (const Trait each : {kLogitOfHurst, kLogVariance, kLogOdds, kLogOddsByLength}) {
    double& own = mixture.point[coordinate_of(population, each)];
    if (each == kLogVariance) own = std::max(own, mixture.point[kLogError] - 2);
    const double apart = each == trait ? 0.7 : 0;
    mixture.point[coordinate_of(added, each)] = own + apart;
    own -= apart;
    likelihood.release(mixture, coordinate_of(added, each));
  }
  likelihood.release(mixture, coordinate_of(population, trait));
  // The first population's odds are held, and so all others rise in place of these two falling.
  for (int k = 0; k < added; ++k)
    mixture.point[coordinate_of(k, kLogOdds)] += k == population ? 0 : math::kLogTwo;
  mixture.hold(coordinate_of(0, kLogOdds), mixture.point[coordinate_of(0, kLogOdds)]);
  return mixture;
}

/// Every split gets a few steps, and the best two go on.
Quadratic with_one_more(const MixtureLikelihood& likelihood, const Mixture& mixture) {
  std::vector<Quadratic> tried;
  for (int k = 0; k < populations_in(mixture); ++k) {
    for (const Trait trait : {kLogVariance, kLogitOfHurst})
      tried.push_back(likelihood.maximum(split(likelihood, mixture, k, trait), kRough, 4));
  }
  const auto is_better = [&](const Quadratic& a, const Quadratic& b) {
    return worth_of(likelihood, a) > worth_of(likelihood, b);
  };
  for (const auto first : {tried.begin(), tried.begin() + 1})
    std::iter_swap(first, std::min_element(first, tried.end(), is_better));
  return std::min(likelihood.refined(tried[0], kRough, 30),
                  likelihood.refined(tried[1], kRough, 30), is_better);
}

/// It keeps that coordinate at that value if the fit loses no more than the price.
void try_to_hold(const MixtureLikelihood& likelihood, Quadratic& fit, int coordinate, double at,
                 double price) {
  if (fit.is_held(coordinate)) return;
  Quadratic plain = likelihood.maximum(held(fit, coordinate, at), kRough, 15);
  if (plain.is_finite() && plain.height + price > fit.height) fit = std::move(plain);
}

}  // namespace

// From the exponent that is nearest to 1, in standard errors.
Quadratic as_brownian_as_may_be(const MixtureLikelihood& likelihood, Quadratic fit) {
  std::vector<int> left(populations_in(fit));
  for (int k = 0; k < populations_in(fit); ++k) left[k] = coordinate_of(k, kLogitOfHurst);
  while (!left.empty() && fit.is_finite()) {
    const Covariance covariance(fit);
    const auto loss = [&](int i) { return fit.point[i] * fit.point[i] / covariance(i, i) / 2; };
    const auto nearest =
        std::min_element(left.begin(), left.end(), [&](int a, int b) { return loss(a) < loss(b); });
    if (loss(*nearest) > 20 * price_in(likelihood)) break;
    try_to_hold(likelihood, fit, *nearest, 0, price_in(likelihood));
    left.erase(nearest);
  }
  return fit;
}

Mixture search_populations(const MixtureLikelihood& likelihood, std::optional<double> exposure,
                           std::optional<int> count) {
  Quadratic fit = likelihood.maximum(likelihood.one_population(exposure), kRough);
  if (count) {
    while (populations_in(fit) < *count) fit = with_one_more(likelihood, fit);
    return std::move(fit);
  }
  double worth = worth_of(likelihood, as_brownian_as_may_be(likelihood, fit));
  while (populations_in(fit) <
         std::min<std::int64_t>(kMostChosenPopulations, likelihood.tracks())) {
    Quadratic larger = with_one_more(likelihood, fit);
    if (!(worth_of(likelihood, larger) + populations_in(larger) * price_in(likelihood) > worth))
      break;
    const double found = worth_of(likelihood, as_brownian_as_may_be(likelihood, larger));
    if (!(found > worth)) break;
    worth = found;
    fit = std::move(larger);
  }
  return std::move(fit);
}

// Blur and error can cancel, and the data then tell only which of them is left over. Every camera
// has an error, so that goes only where it adds nothing.
Quadratic with_plainest_camera(const MixtureLikelihood& likelihood, Quadratic fit) {
  try_to_hold(likelihood, fit, kExposure, 0, 2);
  try_to_hold(likelihood, fit, kLogError, kNoError, 2 * kRough);
  return likelihood.refined(std::move(fit), 1e-4);
}

}  // namespace haarfbm::tracks
