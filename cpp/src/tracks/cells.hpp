// A track's likelihood under many candidates at once. Time is in frames.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "chain/law_model.hpp"
#include "tracks/kernel_table.hpp"
#include "tracks/table.hpp"

namespace haarfbm::tracks {

/// The longest span among the tracks that go each way, or 0 for none.
struct Spans {
  void take_in(const Track& track);

  std::int64_t dense = 0;
  std::int64_t uniform = 0;
  std::int64_t uneven = 0;
};

/// A law, in the forms that those tracks need.
struct FrameLaw {
  FrameLaw(const Process& in_frames, const Spans& spans);

  Process process;
  std::vector<double> variogram;  ///< from lag 0 to at least 1
  law::Grid grid;
  std::shared_ptr<const chain::UnevenLaw> uneven;
};

/// Each is a law, and the variance of the errors beside it. The laws must outlive them.
class Cells {
 public:
  void add(const FrameLaw& law, double error_variance);
  int count() const { return count_; }
  /// The count in whole runs, for which a Whitening must have room.
  int padded() const { return static_cast<int>(laws_.size()); }
  const FrameLaw& law(int cell) const { return *laws_[cell]; }
  double error_variance(int cell) const { return error_variances_[cell]; }

  /// All are stationary, or none is. Only a very long track takes more than one thread.
  void whiten(const Track& track, const Whitening& out, const Execution& execution = {1}) const;
  /// As Kernels::whiten_alike.
  void whiten_alike(const std::vector<DenseTrack>& alike, const Whitening& out) const;

 private:
  DenseCells dense() const { return {count_, variograms_.data(), error_variances_.data()}; }

  int count_ = 0;
  std::vector<const FrameLaw*> laws_;
  std::vector<const double*> variograms_;
  std::vector<double> error_variances_;
};

}  // namespace haarfbm::tracks
