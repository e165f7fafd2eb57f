#pragma once

#include "law/base_law.hpp"

namespace haarfbm::law {

class Fbm final : public BaseLaw {
 public:
  explicit Fbm(double hurst) : hurst_(hurst) {}

  double variogram(double lag) const override;
  double rise(double lag, double more) const override;
  Lattice lattice(const Rungs& rungs) const override;

 private:
  double hurst_;
};

}  // namespace haarfbm::law
