// A price from sums over draws, with the forward and the integrated variance as control variates.
#pragma once

#include "bergomi/kernel_table.hpp"

namespace haarfbm::bergomi {

struct Estimate {
  double mean;
  double standard_error;
};

/// The regression that the options of one expiry share.
class Controls {
 public:
  /// `rounding` is the size of a control's own error.
  Controls(const ControlSums& sums, double draws, double rounding);

  Estimate estimate(const PriceSums& sums) const;
  bool misses_forward() const { return misses_forward_; }

 private:
  double draws_;
  double mean_f_;
  double mean_q_;
  double inverse_[3] = {};  // of their covariance: ff, fq and qq
  bool misses_forward_;
};

}  // namespace haarfbm::bergomi
