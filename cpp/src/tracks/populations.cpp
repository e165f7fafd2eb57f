// The public call that finds a table's populations, and what it reports of them.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "math/tails.hpp"
#include "runtime/checks/arguments.hpp"
#include "tracks/population_search.hpp"

namespace haarfbm::tracks {
namespace {

/// For a molecule that starts anywhere in the focus, whose depth is `a` deviations of its step.
double chance_of_staying(double a) {
  return std::erf(a * math::kRootHalf) + std::sqrt(2 / math::kPi) * std::expm1(-a * a / 2) / a;
}

/// What a mixture means, in the caller's units.
class Reading {
 public:
  Reading(const TrackTable& table, const MixtureLikelihood& likelihood,
          std::optional<double> focal_depth)
      : table_(table), likelihood_(likelihood), focal_depth_(focal_depth) {}

  static double exponent(const Mixture& mixture, int k) {
    return 2 * fitting::hurst_at(mixture.point[coordinate_of(k, kLogitOfHurst)]);
  }
  double diffusion(const Mixture& mixture, int k) const {
    const double frame = table_.clock().usual * table_.clock().step_time();
    return variance(mixture, k) / 2 / std::pow(frame, exponent(mixture, k));
  }
  double error(const Mixture& mixture) const {
    return table_.unit() * std::exp(mixture.point[kLogError] / 2);
  }
  double fraction(const Mixture& mixture, int k) const {
    const std::vector<double> all = molecules(mixture);
    return all[k] / std::reduce(all.begin(), all.end());
  }

  /// The variance that a fraction has because the tracks' lengths vary.
  double variance_by_length(const Mixture& mixture, int k) const {
    const std::vector<double> all = molecules(mixture);
    const double total = std::reduce(all.begin(), all.end());
    double sum = 0;
    for (const auto& [jumps, tracks] : likelihood_.lengths()) {
      const std::vector<double> own = molecules_in_track(mixture, jumps);
      sum += tracks * std::pow(own[k] - all[k] / total * std::reduce(own.begin(), own.end()), 2);
    }
    return sum / total / total;
  }

  Jumps jumps(const Mixture& mixture, const std::vector<int>& order) const {
    constexpr int kBins = 60;
    const std::vector<double> shares = molecules(mixture, false);
    const double total = std::reduce(shares.begin(), shares.end());
    const auto seen = [&](int k) {
      return blurred_variance(mixture, k) + 2 * std::pow(error(mixture), 2);
    };
    double longest = 0;  // beyond it, each population has about a thousandth of all jumps or less
    for (const int k : order)
      longest = std::max(longest, std::sqrt(2 * seen(k) * std::log1p(1e3 * shares[k] / total)));
    Jumps out{{}, measured_jumps(kBins, longest, total), {}};
    for (int i = 0; i <= kBins; ++i) out.edges.push_back(longest * i / kBins);
    for (const int k : order) {
      const auto beyond = [&](int i) {
        return math::chi_squared_tail(out.edges[i] * out.edges[i] / seen(k), table_.axes());
      };
      std::vector<double>& row = out.expected.emplace_back();
      for (int i = 0; i < kBins; ++i)
        row.push_back(shares[k] / total * (beyond(i) - beyond(i + 1)));
    }
    return out;
  }

 private:
  /// Of a usual step.
  double variance(const Mixture& mixture, int k) const {
    return table_.unit() * std::exp(mixture.point[coordinate_of(k, kLogVariance)]) * table_.unit();
  }
  double blurred_variance(const Mixture& mixture, int k) const {
    const double usual = table_.clock().usual;
    const Process process{exponent(mixture, k) / 2, Kind::fbm, 0,
                          fitting::exposure_at(mixture.point[kExposure])};
    return variance(mixture, k) * fbm_variogram_at(process, usual) /
           std::pow(usual, 2 * process.hurst);
  }

  /// In proportion: the one-frame jumps of each population, and those that left the focus.
  std::vector<double> molecules_in_track(const Mixture& mixture, std::int64_t jumps,
                                         bool counts_lost = true) const {
    std::vector<double> shares = likelihood_.shares_at(mixture, jumps);
    for (int k = 0; k < populations_in(mixture); ++k) {
      shares[k] *= static_cast<double>(jumps);
      if (focal_depth_ && counts_lost)
        shares[k] /= chance_of_staying(*focal_depth_ / std::sqrt(blurred_variance(mixture, k)));
    }
    return shares;
  }
  std::vector<double> molecules(const Mixture& mixture, bool counts_lost = true) const {
    std::vector<double> sums(populations_in(mixture), 1e-300);
    for (const auto& [jumps, tracks] : likelihood_.lengths()) {
      const std::vector<double> own = molecules_in_track(mixture, jumps, counts_lost);
      for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += tracks * own[k];
    }
    return sums;
  }

  std::vector<double> measured_jumps(int bins, double longest, double total) const {
    std::vector<double> shares(bins);
    for (const std::int64_t index : tracks_to_fit(table_, 1)) {
      const Track track = table_.track(index);
      for (std::int64_t i = 1; i <= track.steps; ++i) {
        double square = 0;
        for (int axis = 0; axis < track.columns; ++axis)
          square += track.changes_along(axis)[i] * track.changes_along(axis)[i];
        const double bin = std::sqrt(square) * table_.unit() / longest * bins;
        if (bin < bins && table_.clock().is_one_frame(track.duration(i)))
          shares[static_cast<int>(bin)] += 1 / total;
      }
    }
    return shares;
  }

  const TrackTable& table_;
  const MixtureLikelihood& likelihood_;
  std::optional<double> focal_depth_;
};

std::vector<int> slowest_first(const Mixture& mixture) {
  std::vector<int> order(populations_in(mixture));
  std::iota(order.begin(), order.end(), 0);
  const auto rank = [&](int k) {
    return std::pair(mixture.point[coordinate_of(k, kLogVariance)], k);
  };
  std::sort(order.begin(), order.end(), [&](int a, int b) { return rank(a) < rank(b); });
  return order;
}

Populations describe(const TrackTable& table, const MixtureLikelihood& likelihood,
                     const Mixture& start, std::optional<double> focal_depth) {
  const fitting::Quadratic free = likelihood.maximum(start, 1e-3);
  const fitting::Quadratic chosen =
      likelihood.refined(as_brownian_as_may_be(likelihood, free), 1e-3);
  const fitting::Quadratic fit = with_plainest_camera(likelihood, chosen);
  if (!fit.is_finite()) {
    runtime::refuse("positions",
                    "near enough in size to their errors and times for a fit in doubles",
                    "some without a finite likelihood");
  }
  const std::vector<int> order = slowest_first(fit);
  const Reading reading(table, likelihood, focal_depth);
  // To leave an effect out is not to show that it is absent.
  const Covariance covariance(chosen);
  const Covariance when_free(free);
  Populations out;
  static_cast<TableReport&>(out) = table.report();
  for (const int k : order) {
    const auto fraction = [&](const Mixture& at) { return reading.fraction(at, k); };
    const auto exponent = [&](const Mixture& at) { return Reading::exponent(at, k); };
    const auto diffusion = [&](const Mixture& at) { return reading.diffusion(at, k); };
    out.each.push_back({fraction(fit), exponent(fit), diffusion(fit)});
    out.standard_errors.push_back(
        {std::sqrt(covariance.variance_of(fraction) + reading.variance_by_length(fit, k)),
         std::sqrt(std::max(covariance.variance_of(exponent), when_free.variance_of(exponent))),
         std::sqrt(covariance.variance_of(diffusion))});
  }
  out.error = reading.error(fit);
  out.exposure = fitting::exposure_at(fit.point[kExposure]) * table.clock().step_time();
  out.log_likelihood = fit.height - likelihood.steps() * table.axes() *
                                        (std::log(table.unit()) + std::log(2 * math::kPi) / 2);
  out.jumps = reading.jumps(fit, order);
  std::vector<double> membership(table.count() * order.size(), NAN);
  likelihood.expand(fit, membership.data());
  out.membership.reserve(membership.size());
  for (std::size_t row = 0; row < membership.size(); row += order.size()) {
    for (const int k : order) out.membership.push_back(membership[row + k]);
  }
  return out;
}

}  // namespace
}  // namespace haarfbm::tracks

haarfbm::Populations haarfbm::fit_populations(const Tracks& table, const PopulationOptions& options,
                                              const Execution& execution) {
  constexpr std::int64_t kStepsToSearch = 1 << 17;
  if (options.populations)
    runtime::Limit{"populations", 1, kMostPopulations}.check(*options.populations);
  if (options.focal_depth) runtime::check_positive("focal_depth", *options.focal_depth);
  const tracks::TrackTable sorted(table, options.frame_time, execution);
  std::optional<double> exposure;
  if (options.exposure) exposure = sorted.clock().exposure_in_steps(*options.exposure);
  tracks::check_enough(sorted, options.populations.value_or(1), sorted.fits_error() ? 4 : 3);
  // The work is not known ahead, so the count nears 100 ever more slowly.
  const auto points = static_cast<double>(sorted.points());
  const double usual_work = 20 * points + 100 * std::min<double>(points, kStepsToSearch);
  double work = 0;
  const auto on_work = [&](double steps) {
    work += steps;
    if (options.progress != nullptr)
      *options.progress = static_cast<int>(-99 * std::expm1(-work / usual_work));
  };
  const tracks::MixtureLikelihood whole(sorted, execution, on_work);
  const tracks::Mixture start = [&] {
    if (whole.steps() <= 2 * kStepsToSearch)
      return search_populations(whole, exposure, options.populations);
    const tracks::TrackTable sample = sorted.sample({1, 1024, true, kStepsToSearch});
    const tracks::MixtureLikelihood part(sample, execution, on_work);
    return whole.taken_from(part, search_populations(part, exposure, options.populations));
  }();
  Populations found = tracks::describe(sorted, whole, start, options.focal_depth);
  found.wants_more = !options.populations && found.each.size() == tracks::kMostChosenPopulations;
  if (options.exposure) found.exposure = *options.exposure;
  return found;
}
