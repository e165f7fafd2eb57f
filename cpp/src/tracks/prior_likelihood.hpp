// The likelihood of a prior for the tracks of a table, which is a product of weights on H and
// weights on the distortion. Its coordinates are their logarithms.
#pragma once

#include <optional>
#include <vector>

#include "fitting/quadratic.hpp"
#include "runtime/memory/room.hpp"
#include "tracks/posterior_grid.hpp"

namespace haarfbm::tracks {

class PriorLikelihood {
 public:
  /// The tracks are short. The execution must outlive it.
  PriorLikelihood(const TrackTable& sample, const Setting& setting, const Execution& execution);

  /// With all weight on one distortion, if that is given.
  fitting::Quadratic maximum(double least_gain, std::optional<int> only = std::nullopt) const;
  /// Their weights, whose sum is 1.
  static std::vector<double> distortions_in(const fitting::Bounded& prior);

 private:
  fitting::Quadratic expand(fitting::Bounded prior) const;
  void add_tracks(const std::vector<double>& weights, fitting::Quadratic& out) const;

  const Execution& execution_;
  std::int64_t count_;
  std::vector<double> flat_;
  runtime::Room likelihoods_;
};

}  // namespace haarfbm::tracks
