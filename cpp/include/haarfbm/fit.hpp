// The fit of a measured series, by exact maximum likelihood.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <vector>

#include <haarfbm/data.hpp>

namespace haarfbm {

/// value(t) = level + drift t + regressors(t) . coefficients + scale X(t) + error N, where X is the
/// process and N a standard normal. The level is always unknown.
struct DataModel {
  Process process;
  double scale = 1;
  double drift = 0;
  double error = 0;  ///< 0 unless it was fitted
  std::vector<double> coefficients;
};

/// A reason to doubt a fit. Of those from `errors_alone` to `misfit`, a fit has only the first that
/// holds, since each would set off those after it.
enum class FitFinding : std::uint8_t {
  not_converged,        ///< the optimiser ran out of iterations
  biased_by_drift,      ///< a drift was fitted to under 100 values, and not `restricted`
  errors_alone,         ///< they explain the values, which so say nothing of H
  several_populations,  ///< tracks' steps differ too much in size for one law
  hurst_near_zero,      ///< within 0.01, as for a noise that was taken as a path
  hurst_near_one,       ///< and the other way round
  wrong_drift,          ///< the values have another drift than was given
  misfit,               ///< the residuals are correlated
  wandering_noise       ///< a noise hardly returns to its mean, and so may be a path
};
inline constexpr int kFitFindings = 9;
HAARFBM_API const char* name_of(FitFinding finding);

/// The model that was taken, at its likelihood's maximum. An effect that was left out is 0.
struct Estimates : DataModel {
  /// From the likelihood's curvature, and 0 for what was given. H's interval is more reliable.
  DataModel standard_errors{{0}, 0, 0, 0, {}};
  double log_likelihood = 0;
  double pvalue = 1;  ///< of a test that the residuals are uncorrelated
  std::set<FitFinding> findings;
  /// Whether a noise is taken as the values of the mean-reverting process, and not as its changes.
  /// The drift is still its mean.
  bool short_memory = false;
  /// Above 1 where the residuals' variance clusters. H's variance has been multiplied by it.
  double inflation = 1;
  std::vector<std::int64_t> outliers;  ///< the rows that were left out as lone spikes, ascending
};

struct Interval {
  double low;
  double high;
};

struct Residuals {
  /// Each value's error of prediction from those before it, over its standard deviation, in the
  /// data's order. It is NaN at a gap, at a path's first value, and at a repeated time.
  std::vector<double> values;
  /// Their autocorrelations from lag 1 on, and the standard errors of those under the model.
  std::vector<double> correlations;
  std::vector<double> correlation_errors;
};

/// The mean square of a path's changes, or of a noise's sums, at some lags. Errors count in both.
struct Variogram {
  std::vector<double> lags;
  std::vector<double> measured;
  std::vector<double> expected;
};

/// Of the values, without their errors.
struct Prediction {
  std::vector<double> means;
  std::vector<double> deviations;
};

/// For each term, its value at each time.
using Regressors = std::vector<std::vector<double>>;

/// H, the scale and the regressors' coefficients are always fitted.
struct HAARFBM_API FitOptions {
  /// Plain fBm with no drift, and every value kept.
  static FitOptions plain();
  /// Refuses what is wrong for any data.
  void check() const;

  Process process;             ///< its parameters are taken as known, but for the next two
  std::set<Parameter> fitted;  ///< always
  /// Fitted only if the data demand it, and if `process` has 0 for it. Tempering cannot be.
  std::set<Parameter> automatic{Parameter::reversion, Parameter::exposure};
  bool fits_error = false;      ///< the observations must then have no errors
  bool automatic_error = true;  ///< it counts where they have none
  std::optional<double> drift;  ///< empty means fitted; for a noise it is the mean
  /// Whether the values are the noise, on unit steps. Empty takes them as a path, but where
  /// the reversion is automatic it refuses those that are far likelier as a noise.
  std::optional<bool> increments;
  /// Integrates out the drift and the coefficients, which otherwise bias H on a short series.
  bool restricted = true;
  bool drops_outliers = true;
  Regressors regressors;
  /// The series that are fitted alike. False findings stay as rare among all of them as for one.
  std::int64_t batch_size = 1;
  int most_iterations = 100;  ///< from each starting point
};

/// It keeps a copy of its data.
class HAARFBM_API Fit : public Estimates {
 public:
  /// From estimates that `fit` found for these data and options.
  Fit(Estimates estimates, const Observations& data, FitOptions options);

  /// The H that a likelihood-ratio test does not reject, under any model that could have been
  /// taken. It costs far more than the fit.
  Interval interval(double confidence = 0.95, const Execution& execution = {}) const;
  /// The same where the model that was taken is known to be right.
  Interval interval_within_model(double confidence = 0.95, const Execution& execution = {}) const;
  Residuals residuals(const Execution& execution = {}) const;
  Variogram variogram(const Execution& execution = {}) const;
  /// At any times, with the estimates taken as known. A noise's times count from 0.
  Prediction predict(Numbers times, const Regressors& regressors = {},
                     const Execution& execution = {}) const;

 private:
  Observations data() const { return {values_, times_, errors_}; }

  std::vector<double> values_;
  std::vector<double> times_;
  std::vector<double> errors_;
  FitOptions options_;
};

/// It takes one thread, and a time that is linear in the values.
HAARFBM_API Fit fit(const Observations& data, FitOptions options = {},
                    const Execution& execution = {});

/// The log-likelihood at the data's times, less that on even steps in the order of `rows`. It tells
/// calendar days from trading days. Of the options, only `increments` and the regressors count.
HAARFBM_API double evidence_for_times(const Observations& data, Numbers rows,
                                      const FitOptions& options = {},
                                      const Execution& execution = {});

}  // namespace haarfbm
