// All tracks of a table under one law. Short tracks with the same frames share their covariance, so
// only the summed products of their steps matter.
#pragma once

#include <cstdint>
#include <vector>

#include "tracks/cells.hpp"

namespace haarfbm::tracks {

struct PooledSums {
  double log2_determinant = 0;
  double squares = 0;
};

class Pool {
 public:
  /// The table must outlive it.
  Pool(const TrackTable& table, const Execution& execution);

  const Spans& spans() const { return spans_; }
  /// Of all tracks and axes.
  double steps() const { return steps_; }
  double mean_square() const { return squares_ / steps_; }
  std::int64_t most_steps() const { return most_steps_; }

  /// The threads change no bit.
  std::vector<PooledSums> sums(const Cells& cells, const Execution& execution) const;

 private:
  struct Group {
    Track track;
    double weight;  ///< the axes of all tracks that it stands for
    std::vector<double> changes;
  };

  void add_alike(const TrackTable& table, const std::vector<std::int64_t>& alike);
  void cut_into_tasks();

  Spans spans_;
  double steps_ = 0;
  double squares_ = 0;
  std::int64_t most_steps_ = 0;
  std::vector<Group> groups_;
  std::vector<std::size_t> task_starts_;
};

}  // namespace haarfbm::tracks
