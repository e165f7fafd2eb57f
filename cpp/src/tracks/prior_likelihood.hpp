// The likelihood of a prior for the tracks of a table, which is a product of weights on H and
// weights on the distortion. Its coordinates are their logarithms.
#pragma once

#include <optional>
#include <vector>

#include "fitting/quadratic.hpp"
#include "runtime/memory/room.hpp"
#include "tracks/posterior_grid.hpp"

namespace haarfbm::tracks {

/// Each kind sums to 1. Those on H stand for equal parts of a window.
struct Weights {
  std::vector<double> hursts;
  std::vector<double> distortions;
  double log_likelihood;  ///< up to a constant
};

class PriorLikelihood {
 public:
  /// The tracks are short. The execution must outlive it.
  PriorLikelihood(const TrackTable& sample, const Setting& setting, Window hursts,
                  const Execution& execution);

  /// With all weight on one distortion, if that is given.
  Weights maximum(double least_gain, std::optional<int> only = std::nullopt) const;

 private:
  fitting::Quadratic expand(fitting::Bounded prior) const;
  void add_tracks(const std::vector<double>& weights, fitting::Quadratic& out) const;

  const Execution& execution_;
  std::int64_t count_;
  std::vector<double> flat_;
  runtime::Room likelihoods_;
};

}  // namespace haarfbm::tracks
