// Paths and measured data. The model is
//
//   value(t) = level + drift t + scale B(t) + error N,
//
// with an independent standard normal N for each value.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include <haarfbm/process.hpp>
#include <haarfbm/sample_path.hpp>

namespace haarfbm {

namespace data {
class Conditioning;
}  // namespace data

/// Times come in any order, and may repeat. A value that is NaN is a gap.
struct Observations {
  Numbers values;
  /// Empty means 0, 1, 2, ...
  Numbers times{nullptr, 0};
  /// Standard deviations: none, one for all values, or one for each.
  Numbers errors{nullptr, 0};
};

struct LikelihoodOptions {
  /// The values are the noise, on unit steps. `drift` is then their mean.
  bool increments = false;
  double scale = 1.0;
  double drift = 0.0;
  /// As in a Process, for a call that is given H alone.
  double reversion = 0.0;
  double exposure = 0.0;
  double tempering = 0.0;
};

/// With the process in the place of B. The level is unknown, so this is the density of the values'
/// differences. To estimate H, use `fit`, which finds the scale too.
HAARFBM_API double log_likelihood(const Process& process, const Observations& data,
                                  const LikelihoodOptions& options = {},
                                  const Execution& execution = {});
HAARFBM_API double log_likelihood(double hurst, const Observations& data,
                                  const LikelihoodOptions& options = {},
                                  const Execution& execution = {});

struct GivenOptions {
  /// The level, which is the value at time 0. Empty means unknown.
  std::optional<double> start = 0.0;
  double scale = 1.0;
  double drift = 0.0;
};

/// A batch of paths of fBm, all conditioned on the same data. Each is still one path at every
/// resolution. It copies cheaply.
class HAARFBM_API ConditionedPath {
 public:
  ConditionedPath(const SamplePath& path, const Observations& data,
                  const GivenOptions& options = {}, const Execution& execution = {});

  /// The paths before conditioning.
  const SamplePath& path() const { return path_; }
  ConditionedPath slice(std::int64_t start, std::int64_t stop) const;

  // As for SamplePath.
  double operator()(double t) const;
  void operator()(Numbers times, AnyRows out, const Execution& execution = {}) const;
  void at(Numbers times, AnyRows out, const Execution& execution = {}) const;
  std::vector<double> grid(std::int64_t n, const Execution& execution = {}) const;
  void grid(Window window, AnyRows out, const Execution& execution = {}) const;
  std::vector<double> increments(std::int64_t n, const Execution& execution = {}) const;
  void increments(Window window, AnyRows out, const Execution& execution = {}) const;

  /// The conditional mean and standard deviation at each time, without the error.
  void mean(Numbers times, double* out, const Execution& execution = {}) const;
  void deviation(Numbers times, double* out, const Execution& execution = {}) const;

 private:
  struct Cache;
  class Reader;

  SamplePath path_;
  std::shared_ptr<const data::Conditioning> conditioning_;
  std::shared_ptr<const Cache> cache_;
};

}  // namespace haarfbm
