// One track's posterior, on a grid that follows it.
#pragma once

#include <optional>

#include "tracks/posterior_grid.hpp"

namespace haarfbm::tracks {

class Posterior {
 public:
  /// The arguments must outlive it.
  Posterior(const Track& track, const Setting& setting, const PosteriorGrid& first,
            const Execution& execution);

  /// It is for the caller to fill, for the first grid's cells.
  Whitening whitening() { return {log2_determinants_, squares_, nullptr}; }
  /// Lengths are in the table's unit, and times in usual steps.
  TrackFit summary(double confidence);

 private:
  static constexpr int kMostRows = 32;

  void whiten(const Cells& cells, const Whitening& out) const;
  void weigh();
  Masses along_hurst() const;
  Masses along_row(int row) const;
  bool needs_another_window_in(int row) const;
  bool follow_distortion();
  bool follow_hurst();
  double log2_median(const Readout& readout) const;
  double median_error() const;

  const Track& track_;
  const Setting& setting_;
  const PosteriorGrid* grid_;
  std::optional<PosteriorGrid> own_grid_;
  const Execution& execution_;
  double top_ = 0;    // of the weights
  double total_ = 1;  // of the masses under the learnt prior
  double log2_determinants_[kMostCells];
  double squares_[kMostCells];
  double log2_weights_[kMostCells];
  double log2_centres_[kMostCells];
  double masses_[kMostCells];
  double row_masses_[kMostRows];
  double log2_row_masses_[kMostRows];
};

/// A short track does with a coarser law.
Spans spans_for_posterior(const Track& track);

}  // namespace haarfbm::tracks
