#include "tracks/prior_likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "math/softmax.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::tracks {
namespace {

constexpr int kWeights = kPriorHursts + kDistortions;
constexpr std::int64_t kCells = std::int64_t{kPriorHursts} * kDistortions;
constexpr double kNoWeight = -30;

}  // namespace

PriorLikelihood::PriorLikelihood(const TrackTable& sample, const Setting& setting, Window hursts,
                                 const Execution& execution)
    : execution_(execution),
      count_(sample.count()),
      flat_(kPriorHursts, 1.0 / kPriorHursts),
      likelihoods_(count_ * kCells) {
  for (const math::Node& place : *setting.places) flat_.push_back(place.weight);
  math::Rule even;
  for (int i = 0; i < kPriorHursts; ++i) even.push_back({(i + 0.5) / kPriorHursts, flat_[i]});
  std::vector<std::int64_t> all(count_);
  std::iota(all.begin(), all.end(), 0);
  const Batches batches(sample, all);
  const PosteriorGrid grid(setting, even, hursts, batches.spans());
  batches.whiten(grid.cells(), execution, [&](std::int64_t batch, Whitening found) {
    const auto& kernels = runtime::kernels<Kernels>();
    const double no_prior[kCells] = {};
    double log2_weights[kCells];
    double unused[kCells];
    for (const std::int64_t index : batches[batch]) {
      const Track track = sample.track(index);
      kernels.weigh({kCells, track.columns / 2.0, track.freedom(), found.log2_determinants,
                     found.squares, no_prior, nullptr, log2_weights, unused});
      kernels.normalise(log2_weights, kCells, likelihoods_.data() + index * kCells);
      found.log2_determinants += kCells;
      found.squares += kCells;
    }
  });
}

Weights PriorLikelihood::maximum(double least_gain, std::optional<int> only) const {
  fitting::Bounded start{{}, std::vector(kWeights, kNoWeight), std::vector(kWeights, 3.0)};
  for (const double weight : flat_) start.point.push_back(std::log(weight));
  for (int i = 0; only && i < kDistortions; ++i)
    start.hold(kPriorHursts + i, i == *only ? 0 : kNoWeight);
  const auto at = [&](fitting::Bounded prior) { return expand(std::move(prior)); };
  const fitting::Quadratic best = fitting::ascend(at, at(start), least_gain, 40);
  const auto middle = best.point.begin() + kPriorHursts;
  return {math::softmax({best.point.begin(), middle}), math::softmax({middle, best.point.end()}),
          best.height};
}

// A cost for each weight makes both kinds sum to 1 at the maximum. The bend is Fisher's.
fitting::Quadratic PriorLikelihood::expand(fitting::Bounded prior) const {
  constexpr double kFlatTracks = 0.3;  // they keep every weight above 0
  fitting::Quadratic out(std::move(prior));
  std::vector<double> weights = out.point;
  for (double& weight : weights) weight = std::exp(weight);
  add_tracks(weights, out);
  const std::vector<double> masses = out.slope;
  const auto count = static_cast<double>(count_);
  for (int i = 0; i < kWeights; ++i) {
    const double flat = out.is_held(i) ? 0 : kFlatTracks * flat_[i];
    out.height += flat * (out.point[i] - std::log(flat_[i])) - (count + kFlatTracks) * weights[i];
    out.slope[i] += flat - (count + kFlatTracks) * weights[i];
    out.bend(i, i) += flat + std::max(0.0, -out.slope[i]);
    for (int j = 0; j < kWeights; ++j) {
      if ((i < kPriorHursts) != (j < kPriorHursts)) out.bend(i, j) -= masses[i] * masses[j] / count;
    }
  }
  return out;
}

void PriorLikelihood::add_tracks(const std::vector<double>& weights,
                                 fitting::Quadratic& out) const {
  constexpr std::int64_t kTracksInTask = 128;
  std::vector<fitting::Quadratic> parts(runtime::divide_up(count_, kTracksInTask), out);
  runtime::parallel_ranges(count_, kTracksInTask, execution_, [&](runtime::Range some) {
    const auto& kernels = runtime::kernels<Kernels>();
    fitting::Quadratic& part = parts[some.start / kTracksInTask];
    alignas(64) double masses[kTracksInTask * kWeights];
    part.height = kernels.marginalise(likelihoods_.data() + some.start * kCells, some.size(),
                                      weights.data(), masses);
    kernels.add_products(masses, masses, some.size(), kWeights, part.bends.data());
  });
  for (const fitting::Quadratic& part : parts) out += part;
  // Each track's masses along H sum to 1.
  for (int i = 0; i < kWeights; ++i) {
    for (int j = 0; j < kPriorHursts; ++j) out.slope[i] += out.bend(i, j);
  }
}

}  // namespace haarfbm::tracks
