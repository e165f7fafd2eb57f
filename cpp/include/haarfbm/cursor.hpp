#pragma once

#include <cstdint>
#include <vector>

#include <haarfbm/common.hpp>
#include <haarfbm/sample_path.hpp>

namespace haarfbm {

/// Hands out a batch's increments one step at a time, with the bits of SamplePath::increments.
/// A copy goes on from the same step by itself. One cursor serves one thread at a time.
class HAARFBM_API Cursor {
 public:
  Cursor(SamplePath path, std::int64_t n, std::int64_t start = 0, Execution execution = {});

  /// Writes one increment for every path, and with `dW` that of its Brownian motion.
  /// After the last step it writes nothing and returns false.
  bool next(double* dB, double* dW = nullptr);
  /// The same, resizing each vector to the number of paths.
  bool next(std::vector<double>& dB);
  bool next(std::vector<double>& dB, std::vector<double>& dW);

  /// The step that next() gives next.
  std::int64_t step() const { return step_; }

 private:
  void check_memory(int buffers) const;
  void refill(bool with_brownian);

  SamplePath path_;
  Execution execution_;
  std::int64_t n_;
  std::int64_t step_;
  std::int64_t block_;   // steps computed at once
  std::int64_t stride_;  // between steps in the buffers
  std::int64_t buffered_start_ = 0;
  std::int64_t buffered_stop_ = 0;
  bool with_brownian_ = false;
  std::vector<double> increments_;
  std::vector<double> brownian_increments_;
};

}  // namespace haarfbm
