// One series, made ready for its likelihood to be asked many times.
#pragma once

#include <cstdint>
#include <vector>

#include <haarfbm/data.hpp>

#include "data/kernel_table.hpp"
#include "data/record.hpp"
#include "law/choice.hpp"
#include "runtime/internal.hpp"

namespace haarfbm::data {

struct Parameters {
  double hurst;
  double scale;
  double drift;
  double error_factor;  ///< on the series' own errors
  double reversion = 0;
  double exposure = 0;
};

/// Which parameters to replace with their best values. The errors move with the scale.
struct Free {
  bool scale;
  bool drift;
};

struct Optimum {
  double log_likelihood;
  Parameters parameters;
};

/// What an optimiser needs to know of a series, to set its ranges.
struct Outline {
  std::int64_t steps = 0;
  double shortest = 1;
  double length = 0;
  double slope = 0;          ///< from the first value to the last
  double largest_value = 0;  ///< in size
  double least_error = 0;    ///< above 0; or 0 if there is none
  std::int64_t repeats = 0;  ///< the scatter's degrees of freedom
  double scatter = 0;        ///< its root mean square, over the errors
};

class Likelihood {
 public:
  HAARFBM_INTERNAL Likelihood(const Observations& data, bool increments);

  const Outline& outline() const { return outline_; }
  /// The largest change over a step, in size, that this drift leaves.
  HAARFBM_INTERNAL double largest_change(double drift) const;
  HAARFBM_INTERNAL Optimum at(const Parameters& given, Free free, const Execution& execution) const;

 private:
  void find_durations(const std::vector<double>& times);
  Sums whitened(const law::Choice& choice, const Errors& errors, const Changes& data) const;

  bool increments_;
  bool is_uniform_ = false;  // in its steps and its errors
  double farthest_time_ = 0;
  Outline outline_;
  Scatter scatter_;
  // By the number of the step, which begins at 1, or of the value.
  std::vector<double> changes_;
  std::vector<double> durations_;  // over the shortest; empty if they are even
  std::vector<double> errors_;
};

}  // namespace haarfbm::data
