#include "fit/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "fit/lattice_search.hpp"
#include "fit/ljung_box.hpp"
#include "fit/search.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm::fit {
namespace {

struct Found {
  Peak peak;
  data::Diagnosis diagnosis;
};

Found find_peak(const SeriesSurface& surface, bool scores_trend, int most_rounds) {
  const auto diagnosed = [&](Peak peak) {
    if (peak.errors.empty() || !std::isfinite(peak.log_likelihood)) {
      runtime::refuse("values",
                      "near enough in size to their errors and times for a fit in doubles",
                      "some without a finite likelihood");
    }
    data::Diagnosis diagnosis =
        surface.likelihood().diagnose(surface.trial_at(peak.place), scores_trend);
    return Found{std::move(peak), std::move(diagnosis)};
  };
  if (surface.axes().size() > 1) return diagnosed(highest_peak(surface, most_rounds));
  Found found = diagnosed(interpolated_peak(surface));
  // Steps of very different lengths can give the likelihood a bend that the lattice misses.
  const double miss = found.diagnosis.evaluation.log_likelihood - found.peak.log_likelihood;
  if (std::abs(miss) < 1e-7 * surface.likelihood().freedom()) return found;
  return diagnosed(climb(surface, surface.axes(), found.peak.place, {}, most_rounds));
}

/// Puts them in the observations' order, and returns those that exist, in the order of time.
std::vector<double> place_residuals(const data::Series& series, const std::vector<double>& by_step,
                                    double* out) {
  std::vector<double> measured;
  measured.reserve(series.measured_steps);
  for (std::int64_t step = 1; step <= series.steps; ++step) {
    if (!series.is_gap(step)) measured.push_back(out[series.rows[step]] = by_step[step]);
  }
  return measured;
}

}  // namespace

void estimate(const Request& request, int most_rounds, data::Grids& grids, double* fields,
              double* residuals) {
  const Unknowns& unknown = request.model.unknown;
  const SeriesSurface surface(request, grids);
  const data::Likelihood& likelihood = surface.likelihood();
  const auto [peak, diagnosis] = find_peak(surface, !unknown.drift, most_rounds);
  const Height height = surface.height_of(surface.trial_at(peak.place), diagnosis.evaluation);
  const std::vector<double>& best = height.parameters;
  const auto field = [&](Field name) -> double& { return fields[static_cast<int>(name)]; };
  const int regressors = request.regressors.columns;
  std::fill_n(fields, field_count(regressors), 0.0);

  field(Field::hurst) = best[kHurst];
  field(Field::hurst_stderr) = hurst_error(surface, best[kHurst], peak.errors[kHurst]);
  field(Field::log_likelihood) = height.log_likelihood;
  field(Field::reversion) = best[kReversion];
  if (unknown.reversion) field(Field::reversion_stderr) = peak.errors[kReversion];
  // Of the spread's logarithm, where that has a closed form.
  const bool is_closed = unknown.error || surface.trial_at(peak.place).error_ratio == 0;
  const double spread_error = is_closed ? 1 / std::sqrt(2 * likelihood.freedom()) : 0;
  field(Field::scale) = std::exp(best[kLogScale]);
  field(Field::scale_stderr) =
      field(Field::scale) * std::hypot(peak.errors[kLogScale], spread_error);
  if (unknown.error) {
    const double error = std::sqrt(best[kErrorVariance]);
    const double doubt = std::hypot(peak.errors[kErrorVariance], 2 * spread_error * error * error);
    field(Field::error) = likelihood.unit() * error;
    field(Field::error_stderr) = likelihood.unit() * error_of_root(best[kErrorVariance], doubt);
  }
  field(Field::drift) = request.drift;
  const int drifts = unknown.drift ? 1 : 0;
  for (int term = 0; term < drifts + regressors; ++term) {
    double* place = &field(Field::count) + (term - drifts);
    (term < drifts ? field(Field::drift) : *place) = best[kTerms + term];
    (term < drifts ? field(Field::drift_stderr) : place[regressors]) =
        std::hypot(peak.errors[kTerms + term], diagnosis.evaluation.term_errors[term]);
  }
  if (field(Field::scale) == 0 || field(Field::scale) > 1e300 ||
      !std::all_of(fields, fields + field_count(regressors),
                   [](double x) { return std::isfinite(x); })) {
    runtime::refuse("values", "in units, with their times, that leave the estimates within doubles",
                    "a scale of " + runtime::show(field(Field::scale), 3));
  }

  field(Field::pvalue) =
      ljung_box(place_residuals(likelihood.series(), diagnosis.residuals, residuals));
  field(Field::trend_pvalue) = std::erfc(std::abs(diagnosis.trend_score) / std::sqrt(2.0));
  field(Field::signal) = signal_of(surface, peak);
  field(Field::is_settled) = peak.is_settled ? 1 : 0;
  field(Field::steps) = static_cast<double>(likelihood.series().measured_steps);
}

std::pair<double, double> interval(const Request& request, double hurst, double fall) {
  data::Grids grids;
  return hurst_interval(SeriesSurface(request, grids), hurst, fall);
}

}  // namespace haarfbm::fit
