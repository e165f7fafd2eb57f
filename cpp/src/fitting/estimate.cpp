#include "fitting/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fitting/search.hpp"
#include "math/tails.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm::fitting {
namespace {

/// From the curvature; at an end of the range, or on a plateau, from the fall by a half.
double hurst_error(const Objective& objective, double hurst, double by_curvature) {
  if (by_curvature < 1 && std::min(hurst, 1 - hurst) > 2e-3) return by_curvature;
  const auto [low, high] = hurst_interval(objective, hurst, 0.5);
  return std::max(hurst - low, high - hurst);
}

Estimates estimates_at(const Objective& objective, const Found& found) {
  const data::Sizes& sizes = objective.likelihood().sizes();
  const data::Trial trial = objective.trial_at(found.maximum.point);
  const data::Evaluation& evaluation = found.diagnosis.evaluation;
  const std::vector<double> best = objective.value_of(trial, evaluation).estimates;
  const std::vector<double>& doubts = found.maximum.errors;
  Estimates result;
  DataModel& errors = result.standard_errors;
  result.log_likelihood = evaluation.log_likelihood;
  result.pvalue = found.diagnosis.pvalue;
  result.process = trial.process;
  result.inflation = found.diagnosis.inflation;
  errors.process.hurst =
      hurst_error(objective, best[kHurst], doubts[kHurst]) * std::sqrt(result.inflation);
  for (const Parameter each : kParameters) {
    if (objective.is_free(coordinate_of(each))) errors.process[each] = doubts[coordinate_of(each)];
  }
  // Of the step scale's logarithm, where that has a closed form.
  const double closed = trial.step_scale == 0 ? 1 / std::sqrt(2 * sizes.freedom) : 0;
  result.scale = std::exp(best[kLogScale]);
  errors.scale = result.scale * std::hypot(doubts[kLogScale], closed);
  if (sizes.fits_error) {
    const double error = std::sqrt(best[kError]);
    const double of_variance = std::hypot(doubts[kError], 2 * closed * best[kError]);
    result.error = sizes.unit * error;
    // The delta method has no end as the error goes to 0.
    errors.error = sizes.unit * std::min(std::sqrt(of_variance), of_variance / (2 * error));
  }
  result.coefficients = evaluation.coefficients;
  for (std::size_t i = 0; i < result.coefficients.size(); ++i) {
    errors.coefficients.push_back(
        std::hypot(doubts[kFirstCoefficient + i], evaluation.coefficient_errors[i]));
  }
  return result;
}

bool is_finite(const DataModel& model) {
  std::vector<double> all = model.coefficients;
  all.insert(all.end(), {model.process.hurst, model.scale, model.error});
  for (const Parameter each : kParameters) all.push_back(model.process[each]);
  return std::all_of(all.begin(), all.end(), [](double x) { return std::isfinite(x); });
}

std::set<FitFinding> findings_of(const Objective& objective, const Found& found,
                                 double batch_size) {
  constexpr double kLeastSignal = 3;  // in log-likelihood: the 95% point for two more parameters
  constexpr double kMostHeterogeneity = 8;  // its score has a long tail where tracks are few
  constexpr double kNearAnEnd = 0.01;
  const auto& [maximum, diagnosis] = found;
  const double hurst = hurst_at(maximum.point[kHurst]);
  Point hidden = maximum.point;
  hidden[kHurst] = 0;
  hidden[kError] = objective.high(kError);
  const double of_errors_alone =
      objective.is_free(kError) ? objective.log_likelihood(hidden) : -HUGE_VAL;
  std::set<FitFinding> findings;
  if (!maximum.has_converged) findings.insert(FitFinding::not_converged);
  for (const auto& [finding, holds] :
       {std::pair{FitFinding::errors_alone,
                  maximum.log_likelihood - of_errors_alone < kLeastSignal},
        {FitFinding::several_populations, diagnosis.heterogeneity > kMostHeterogeneity},
        {FitFinding::hurst_near_zero, hurst < kNearAnEnd},
        {FitFinding::hurst_near_one, hurst > 1 - kNearAnEnd},
        {FitFinding::wrong_drift, diagnosis.drift_pvalue * batch_size < 1e-4},
        {FitFinding::misfit, diagnosis.pvalue * batch_size < 1e-3}}) {
    if (!holds) continue;
    findings.insert(finding);
    break;
  }
  return findings;
}

}  // namespace

Found find_maximum(const Objective& objective, int most_iterations) {
  const data::Likelihood& likelihood = objective.likelihood();
  const auto diagnosed = [&](Maximum maximum) {
    if (!maximum.exists() || !std::isfinite(maximum.log_likelihood)) {
      runtime::refuse(likelihood.sizes().name,
                      "near enough in size to their errors and times for a fit in doubles",
                      "some without a finite likelihood");
    }
    data::Diagnosis diagnosis = likelihood.diagnose(objective.trial_at(maximum.point), false);
    return Found{std::move(maximum), std::move(diagnosis)};
  };
  if (objective.free().size() > 1) return diagnosed(global_maximum(objective, most_iterations));
  Found found = diagnosed(interpolated_maximum(objective));
  // Steps of very different lengths can give the likelihood a bend that the lattice misses.
  const double miss = found.diagnosis.evaluation.log_likelihood - found.maximum.log_likelihood;
  if (std::abs(miss) < 1e-7 * likelihood.sizes().freedom) return found;
  return diagnosed(maximise(objective, objective.free(), found.maximum.point, {}, most_iterations));
}

Estimates estimates_of(const Objective& objective, const Found& found, std::int64_t batch_size) {
  Estimates result = estimates_at(objective, found);
  if (result.scale == 0 || result.scale > 1e300 || !is_finite(result) ||
      !is_finite(result.standard_errors)) {
    runtime::refuse(objective.likelihood().sizes().name,
                    "in units, with their times, that leave the estimates within doubles",
                    "a scale of " + runtime::show(result.scale, 3));
  }
  result.findings = findings_of(objective, found, static_cast<double>(batch_size));
  return result;
}

double fall_for(double confidence, const Estimates& estimates) {
  const double z = math::normal_tail_point((1 - runtime::check_confidence(confidence)) / 2);
  return z * z / 2 * runtime::check_positive("inflation", estimates.inflation);
}

Interval confidence_interval(const Objective& objective, const Estimates& estimates,
                             double confidence) {
  return hurst_interval(objective, runtime::check_hurst(estimates.process.hurst),
                        fall_for(confidence, estimates));
}

}  // namespace haarfbm::fitting

const char* haarfbm::name_of(FitFinding finding) {
  constexpr const char* kNames[kFitFindings] = {
      "not_converged",  "biased_by_drift", "errors_alone", "several_populations", "hurst_near_zero",
      "hurst_near_one", "wrong_drift",     "misfit",       "wandering_noise"};
  return kNames[runtime::Limit{"finding", 0, kFitFindings - 1}.check(static_cast<int>(finding))];
}
