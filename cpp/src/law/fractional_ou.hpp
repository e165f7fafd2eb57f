#pragma once

#include "law/law.hpp"

namespace haarfbm::law {

/// The stationary solution of dX = -rate X dt + dB, where B is fBm.
class FractionalOu final : public Law {
 public:
  FractionalOu(double hurst, double rate) : hurst_(hurst), rate_(rate) {}

  double covariance(double lag) const;
  double variogram(double lag) const override;
  Mixture expansion(const Reach& reach) const override;

 private:
  double hurst_;
  double rate_;
};

}  // namespace haarfbm::law
