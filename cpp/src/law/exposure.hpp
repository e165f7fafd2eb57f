#pragma once

#include <memory>
#include <utility>

#include "law/law.hpp"

namespace haarfbm::law {

/// The means of any law over windows of one length, which is at most the shortest step.
class Exposed final : public Law {
 public:
  Exposed(std::shared_ptr<const Law> law, double exposure)
      : law_(std::move(law)), exposure_(exposure) {}

  /// Here the windows may overlap.
  double variogram(double lag) const override;
  Mixture expansion(const Reach& reach) const override;

 private:
  std::shared_ptr<const Law> law_;
  double exposure_;
};

}  // namespace haarfbm::law
