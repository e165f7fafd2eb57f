#pragma once

#include <cstdint>
#include <vector>

#include "law/law.hpp"

namespace haarfbm::law {

/// A law that is given by its rates, its masses and its variogram. The chain's forms follow.
class BaseLaw : public Law {
 public:
  /// Its masses, which have one sign.
  virtual Lattice lattice(const Rungs& rungs) const = 0;
  /// variogram(lag + more) - variogram(lag), without cancellation, for `more` above 0.
  virtual double rise(double lag, double more) const = 0;

  Mixture expansion(const Reach& reach) const final;
  Mixture mixture(const Lags& lags) const final;
  Grid grid(std::int64_t steps, Detail detail) const final;

  /// The variance of a unit step that goes with those memories.
  double step_variance(const std::vector<Memory>& memories, std::int64_t steps) const;

 private:
  /// For lags of whole units, of which a step has `units`.
  std::vector<Memory> memories_for(double units, double length, int count, Detail detail) const;
};

}  // namespace haarfbm::law
