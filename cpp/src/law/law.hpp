// A Gaussian process with stationary increments, in the forms that the chain takes. Time is in
// units of the shortest step. docs/chain.md has the method.
#pragma once

#include <cstdint>

#include "law/lift/grid.hpp"
#include "law/lift/mixture.hpp"

namespace haarfbm::law {

/// The lags that a mixture must serve: from 1 to `length`.
struct Lags {
  double length;
  Detail detail = Detail::sampling;
};

/// What an expansion must cover. A law that wraps another may widen the rungs.
struct Reach {
  double shortest;  ///< lag
  Rungs rungs;
};

Reach reach_of(double shortest, double longest, double spacing = kSpacing);

class Law {
 public:
  Law() = default;
  Law(const Law&) = delete;
  Law& operator=(const Law&) = delete;
  virtual ~Law() = default;

  /// The variance of a change over `lag`, which is 0 or more.
  virtual double variogram(double lag) const = 0;
  /// With a term for every rung, in descending order of rates.
  virtual Mixture expansion(const Reach& reach) const = 0;

  /// With few terms, for steps of any length. The law must outlive it.
  virtual Mixture mixture(const Lags& lags) const;
  /// For so many unit steps, which need fewer still.
  virtual Grid grid(std::int64_t steps, Detail detail) const;
};

}  // namespace haarfbm::law
