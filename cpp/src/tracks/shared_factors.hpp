// For tracks whose steps are all alike, each cell's factor serves every length: a shorter track
// takes a leading block of it.
#pragma once

#include <vector>

#include "tracks/cells.hpp"

namespace haarfbm::tracks {

class UniformFactors {
 public:
  /// The cells' variograms must reach a lag beyond `steps`.
  UniformFactors(const Cells& cells, std::int64_t steps, const Execution& execution);

  /// For at most kTracksInBlock tracks. It gives a row of the cells' squares for each.
  std::vector<double> squares_of(const std::vector<Track>& block) const;
  const double* log2_determinants(std::int64_t steps) const {
    return &log2_determinants_[(steps - 1) * cells_];
  }

 private:
  void factor(const Cells& cells, int cell);

  int cells_;
  int steps_;  // even
  std::int64_t stride_;
  std::vector<double> weights_;
  std::vector<double> log2_determinants_;
};

}  // namespace haarfbm::tracks
