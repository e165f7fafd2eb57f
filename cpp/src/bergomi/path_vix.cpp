#include "bergomi/path_vix.hpp"

#include <algorithm>
#include <cmath>

#include "bergomi/vix.hpp"
#include "math/cholesky.hpp"
#include "math/constants.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::bergomi {
namespace {

/// The covariance of the integrals of some decays against W, in two parts.
class DecayCovariance {
 public:
  enum class Part : std::uint8_t { of_steps, within_steps };

  DecayCovariance(const std::vector<Decay>& decays, Part part)
      : decays_(decays), part_(part), rows_(decays.size(), std::vector<double>(decays.size())) {}

  void pass(double duration, int steps) {
    const double length = duration / steps;
    for (std::size_t a = 0; a < decays_.size(); ++a) {
      for (std::size_t b = 0; b <= a; ++b) {
        const double rate = decays_[a].rate + decays_[b].rate;
        const double explained = mean_decay(decays_[a].rate, length) *
                                 mean_decay(decays_[b].rate, length) / mean_decay(rate, length);
        rows_[a][b] = rows_[b][a] = rows_[a][b] * std::exp(-rate * duration) +
                                    duration * mean_decay(rate, duration) *
                                        (part_ == Part::of_steps ? explained : 1 - explained);
      }
    }
  }

  /// The weights of those integrals in the mean of the kernel's integral `lag` later.
  std::vector<double> weights_at(double lag) const {
    std::vector<double> weights;
    weights.reserve(decays_.size());
    for (const auto& [rate, weight] : decays_) weights.push_back(weight * std::exp(-rate * lag));
    return weights;
  }

  std::vector<double> times(const std::vector<double>& weights) const {
    std::vector<double> product;
    product.reserve(rows_.size());
    for (const std::vector<double>& row : rows_) product.push_back(math::inner(row, weights));
    return product;
  }

 private:
  std::vector<Decay> decays_;
  Part part_;
  std::vector<std::vector<double>> rows_;
};

/// The factor of the remainders' covariance, for the kernel without its sqrt(2H). Row 0 is V
/// itself, whose remainder in those units is `own_variance`, and the nodes follow.
math::Cholesky remainder_factor(const DecayCovariance& rest, double hurst, double time,
                                const ByNode& lags, double own_variance) {
  std::vector<double> all_lags{0};
  all_lags.insert(all_lags.end(), lags.begin(), lags.end());
  std::vector<std::vector<double>> weights;
  std::vector<std::vector<double>> products;
  for (const double lag : all_lags) {
    weights.push_back(rest.weights_at(lag));
    products.push_back(rest.times(weights.back()));
  }
  return {kVixNodes + 1, [&](int i, int j) {
            const double entry = math::inner(weights[i], products[j]);
            if (i != j) return entry;
            // The nugget is above the rounding of the two parts' difference.
            const double kernel_squared = std::pow(time + all_lags[i], 2 * hurst - 1) +
                                          std::pow(time + lags.back(), 2 * hurst - 1);
            return 1e-11 * (std::abs(entry) + time * kernel_squared) +
                   (i > 0 ? entry : std::max(entry, own_variance));
          }};
}

}  // namespace

PathVixes::PathVixes(const RoughBergomi& model, const std::vector<Span>& spans,
                     const Scheme& scheme, const std::vector<Ending>& endings, double window,
                     const Execution& execution)
    : vixes_(spans.size()), reads_(spans.size()) {
  const double hurst = model.hurst();
  const double slope = model.eta() / math::kLogTwo;  // of log2 V, in Y
  const ByNode lags = vix_lags(window);
  // The remainder lies within the steps, so it needs faster decays than the memories have.
  DecayCovariance known(scheme.decays(), DecayCovariance::Part::of_steps);
  DecayCovariance rest(
      power_as_decays(hurst, std::min(lags[0], spans[0].time), spans.back().time + window),
      DecayCovariance::Part::within_steps);
  const auto add_next = [&](std::int64_t span) {
    const double time = spans[span].time;
    for (DecayCovariance* part : {&known, &rest})
      part->pass(time - (span > 0 ? spans[span - 1].time : 0), spans[span].steps);
    const double rest_of_y = slope > 0 ? 2 * endings[span].rest / slope : 0;
    const math::Cholesky root =
        remainder_factor(rest, hurst, time, lags, rest_of_y * rest_of_y / (2 * hurst));

    PathVix& vix = vixes_[span];
    vix.law = steady_vix(model.xi(), time, window);
    for (int i = 0; i < kVixNodes; ++i) {
      const std::vector<double> weights = known.weights_at(lags[i]);
      double found = math::inner(weights, known.times(weights));
      for (int j = 0; j <= i + 1; ++j) found += root.at(i + 1, j) * root.at(i + 1, j);
      // The decays are right to some parts in 10,000. This makes each node's variance exact.
      const double exact =
          std::pow(lags[i], 2 * hurst) * std::expm1(2 * hurst * std::log1p(time / lags[i]));
      const double scale = std::sqrt(exact / found);
      vix.law.shifts[i] = -slope * model.eta() * exact / 2;
      vix.with_variance[i] = slope * scale * root.at(i + 1, 0);
      for (int j = 0; j <= i; ++j) vix.law.factor[i][j] = slope * scale * root.at(i + 1, j + 1);
      for (const Decay& decay : scheme.decays())
        reads_[span].push_back(scale * std::sqrt(2 / hurst) * std::exp(-decay.rate * lags[i]));
    }
    vix.reads = reads_[span].data();
  };
  runtime::parallel_for(static_cast<std::int64_t>(spans.size()), {1, execution.poll}, add_next);
}

}  // namespace haarfbm::bergomi
