// All tracks of a table under one law. Short tracks with the same frames share their covariance, so
// only the summed products of their steps matter.
#pragma once

#include <cstdint>
#include <vector>

#include "data/likelihood.hpp"
#include "tracks/cells.hpp"

namespace haarfbm::tracks {

/// The threads change no bit.
class PooledLikelihood final : public data::Likelihood {
 public:
  /// It refuses a table that cannot be fitted. The table and the execution must outlive it.
  PooledLikelihood(const TrackTable& table, const PooledOptions& options,
                   const Execution& execution);

  double plain_scale(double hurst) const override {
    return std::sqrt(squares_ / sizes_.freedom) / std::pow(sizes_.usual_step, hurst);
  }
  std::vector<data::Evaluation> evaluate(const std::vector<data::Trial>& trials) const override;
  data::Diagnosis diagnose(const data::Trial& trial, bool keeps_residuals) const override;

 private:
  struct Group {
    Track track;
    double weight;  ///< the axes of all tracks that it stands for
    std::vector<double> changes;
  };

  void group_tracks();
  void add_alike(const std::vector<std::int64_t>& alike);
  void cut_into_tasks();

  const TrackTable& table_;
  const Execution& execution_;
  Spans spans_;
  double squares_ = 0;
  std::vector<Group> groups_;
  std::vector<std::size_t> task_starts_;
};

}  // namespace haarfbm::tracks
