// The likelihood of measured data: of one series, or of many tracks, whose sums add up.
#pragma once

#include <cmath>
#include <vector>

#include <haarfbm/fit.hpp>

#include "math/constants.hpp"

namespace haarfbm::data {

/// What a search must know of the data. Lengths of time are in shortest steps, and sizes of values
/// are over `unit`, which is near that of the changes.
struct Sizes {
  double step = 1;  ///< the shortest, in the caller's time
  double length = 1;
  double usual_step = 1;
  double unit = 1;
  double freedom = 0;  ///< the number of independent squares
  bool is_noise = false;
  bool fits_error = false;
  double seen_error = 0;        ///< the usual one, if it is known or shows in repeated measurements
  double error_range = 1;       ///< the usual known error over the least, or over 1 if that is less
  const char* name = "values";  ///< of the data, in a refusal
  bool must_revert = false;     ///< whether a rate of 0 is ruled out
};

/// A process, and the size of the errors beside it.
struct Trial {
  Process process;
  double error_ratio = 0;  ///< the usual error over the step scale
  /// The scale over the shortest step, in the data's unit. 0 asks for the likeliest.
  double step_scale = 0;
};

/// With the drift and the regressors' coefficients at their best.
struct Evaluation {
  double log_likelihood;  ///< -inf where doubles cannot hold it
  double step_scale;
  std::vector<double> coefficients;        ///< in their own units; a fitted drift comes first
  std::vector<double> coefficient_errors;  ///< given the trial
};

/// The same, with the tests of the model.
struct Diagnosis {
  Evaluation evaluation;
  Residuals residuals;
  double pvalue = 1;
  double drift_pvalue = 1;
  double heterogeneity = 0;  ///< of the tracks' variances; near a standard normal if there is none
  double inflation = 1;      ///< as in Estimates
  /// The mean square of the residuals' running sum about its line, over their sum of squares. It is
  /// 1/15 on average, and less where a reversion was ignored.
  double wander = 0;
};

class Likelihood {
 public:
  Likelihood() = default;
  Likelihood(const Likelihood&) = delete;
  Likelihood& operator=(const Likelihood&) = delete;
  virtual ~Likelihood() = default;

  const Sizes& sizes() const { return sizes_; }
  virtual double guess_of_hurst() const { return 0.5; }
  /// The step scale that the data would have with no errors.
  virtual double plain_scale(double hurst) const = 0;

  /// All trials are stationary, or none is.
  virtual std::vector<Evaluation> evaluate(const std::vector<Trial>& trials) const = 0;
  /// Unless they are kept, the residuals have only their correlations.
  virtual Diagnosis diagnose(const Trial& trial, bool keeps_residuals) const = 0;

 protected:
  /// From the squared innovations and the covariance's log-determinant, at a step scale of 1.
  Evaluation evaluation_of(const Trial& trial, double squares, double log_determinant) const {
    const double scale =
        trial.step_scale > 0 ? trial.step_scale : std::sqrt(squares / sizes_.freedom);
    const double each = std::log(scale) + std::log(sizes_.unit) + std::log(2 * math::kPi) / 2;
    const double value = -(squares / scale / scale + log_determinant) / 2 - sizes_.freedom * each;
    return {std::isfinite(value) ? value : -HUGE_VAL, scale, {}, {}};
  }

  Sizes sizes_;
};

}  // namespace haarfbm::data
