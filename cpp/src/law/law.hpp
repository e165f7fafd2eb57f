// A Gaussian process with stationary increments, in the forms that the chain takes. Time is in
// units of the shortest step. docs/chain.md has the method.
#pragma once

#include <cstdint>
#include <vector>

#include "law/exponentials.hpp"

namespace haarfbm::law {

class BaseLaw;

/// The lags that a mixture must serve: from 1 to `length`.
struct Lags {
  enum class Detail : std::uint8_t { sampling, kriging };

  double length;
  Detail detail = Detail::sampling;
};

/// A law as a sum of exponentials. Two steps that do not touch have the covariance
/// -sum of mass loss loss' exp(-rate gap), with each loss over one of the steps.
struct Mixture {
  std::vector<Term> terms;
  const BaseLaw* closed_form = nullptr;  ///< which gives a step's own variance
};

/// Unit steps. Their covariance at lag k >= 1 is the sum of mass (1 - loss)^(k - 1).
struct Grid {
  double variance = 0;
  std::vector<Memory> memories;
};

class Law {
 public:
  Law() = default;
  Law(const Law&) = delete;
  Law& operator=(const Law&) = delete;
  virtual ~Law() = default;

  /// The variance of a change over `lag`, which is 0 or more.
  virtual double variogram(double lag) const = 0;
  /// For steps of any length. The law must outlive it.
  virtual Mixture mixture(const Lags& lags) const = 0;
  /// For so many unit steps, which need fewer memories.
  virtual Grid grid(std::int64_t steps) const = 0;
};

}  // namespace haarfbm::law
