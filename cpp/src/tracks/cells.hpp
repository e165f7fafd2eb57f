// Tracks' likelihoods under many candidates at once.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "tracks/frame_law.hpp"
#include "tracks/table.hpp"

namespace haarfbm::tracks {

/// Each is a law, and the variance of the errors beside it. The laws must outlive them.
class Cells {
 public:
  void add(const FrameLaw& law, double error_variance);
  int count() const { return count_; }
  /// The count in whole pairs of runs, for which a Whitening must have room.
  int padded() const { return static_cast<int>(laws_.size()); }
  const FrameLaw& law(int cell) const { return *laws_[cell]; }
  double error_variance(int cell) const { return error_variances_[cell]; }

  /// All have the same rates, or none has one. Only a long track takes more than one thread.
  void whiten(const Track& track, const Whitening& out, const Execution& execution = {1}) const;
  /// As Kernels::whiten_alike, with rows of the padded count.
  void whiten_alike(const std::vector<DenseTrack>& alike, const Whitening& out) const;

 private:
  DenseCells dense(int first, int count) const {
    return {count, &variograms_[first], &error_variances_[first], &memories_[first]};
  }
  void whiten_by_axis(const Track& track, const Whitening& out, const Execution& execution) const;
  void whiten_by_pair(const Track& track, const Whitening& out) const;

  int count_ = 0;
  std::vector<const FrameLaw*> laws_;
  std::vector<const double*> variograms_;
  std::vector<const double*> memories_;
  std::vector<double> error_variances_;
};

/// Some tracks of a table, in batches that are each a short task. The table must outlive them.
class Batches {
 public:
  Batches(const TrackTable& table, const std::vector<std::int64_t>& indices);

  const Spans& spans() const { return spans_; }
  std::int64_t count() const { return static_cast<std::int64_t>(batches_.size()); }
  const std::vector<std::int64_t>& operator[](std::int64_t batch) const { return batches_[batch]; }
  /// Calls `use` with each batch's number and its results, which have a row of the padded count for
  /// each track.
  void whiten(const Cells& cells, const Execution& execution,
              const std::function<void(std::int64_t, const Whitening&)>& use) const;

 private:
  const TrackTable& table_;
  Spans spans_;
  std::vector<std::vector<std::int64_t>> batches_;
  std::int64_t shared_out_ = 0;  // the last so many are single tracks, each worth all the threads
};

/// Those for which TrackTable::is_fit holds.
std::vector<std::int64_t> tracks_to_fit(const TrackTable& table, std::int64_t least_steps);

}  // namespace haarfbm::tracks
