// A cheap and smooth likeness of a smile. It tells a calibration how the smile moves.
#pragma once

#include <vector>

#include "bergomi/expiry.hpp"
#include "bergomi/market.hpp"

namespace haarfbm::bergomi {

class CoarseSmile {
 public:
  /// The expiry and the slice must outlive it.
  CoarseSmile(const Expiry& expiry, const Slice& slice, std::vector<Aim> aims,
              const random::Points& points);

  /// At the slice's strikes, under this model's H, eta and rho, and with the expiry's curve times
  /// `scale`. They are never NaN.
  std::vector<double> volatilities(const RoughBergomi& model, double scale) const;

 private:
  const Expiry* expiry_;
  const Slice* slice_;
  std::vector<Aim> aims_;  // by ascending strike
  random::Points points_;
  int steps_ = 2 * kLeading;
};

/// One for each expiry and its slice.
std::vector<CoarseSmile> coarse_smiles(const std::vector<Expiry>& expiries,
                                       const std::vector<Slice>& slices,
                                       const Execution& execution);

}  // namespace haarfbm::bergomi
