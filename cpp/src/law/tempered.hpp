#pragma once

#include "law/law.hpp"

namespace haarfbm::law {

/// The integral of a noise whose covariance is that of fBm's, times exp(-rate lag).
class Tempered final : public Law {
 public:
  Tempered(double hurst, double rate) : hurst_(hurst), rate_(rate) {}

  /// Of the values at two times, where that at time 0 is 0.
  double covariance(double early, double late) const;
  double variogram(double lag) const override;
  Mixture expansion(const Reach& reach) const override;

 private:
  double slope(double lag) const;

  double hurst_;
  double rate_;
};

}  // namespace haarfbm::law
