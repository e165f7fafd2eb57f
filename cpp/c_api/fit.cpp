#include <algorithm>

#include "boundary.hpp"
#include "law/options.hpp"

using namespace haarfbm;
using namespace haarfbm::c_api;

namespace {

constexpr std::int64_t kMayBeAutomatic =
    HAARFBM_FIT_ERROR | HAARFBM_FIT_REVERSION | HAARFBM_FIT_EXPOSURE;
constexpr Known<haarfbm_fit_options> kFitOptions{
    {0, nullptr, nullptr, 0, nullptr, 0, nullptr, nullptr, -1, 1, 0.95, HAARFBM_FIT_DRIFT,
     kMayBeAutomatic, 1, 0, 0, 0, 0},
    sizeof(haarfbm_fit_options)};
constexpr Known<haarfbm_fit_result> kFitResult{{}, sizeof(haarfbm_fit_result)};

std::set<Parameter> flagged_parameters(std::int64_t flags) {
  std::set<Parameter> parameters;
  if ((flags & HAARFBM_FIT_REVERSION) != 0) parameters.insert(Parameter::reversion);
  if ((flags & HAARFBM_FIT_TEMPERING) != 0) parameters.insert(Parameter::tempering);
  if ((flags & HAARFBM_FIT_EXPOSURE) != 0) parameters.insert(Parameter::exposure);
  return parameters;
}

FitOptions fit_options_of(const haarfbm_fit_options& given, std::int64_t count) {
  if ((given.automatic & ~kMayBeAutomatic) != 0) {
    runtime::refuse("automatic", "made of the flags for the error, the reversion and the exposure",
                    std::to_string(given.automatic));
  }
  FitOptions options;
  options.process = law::process_of(0.5, Kind::fbm, given);
  options.fitted = flagged_parameters(runtime::Limit{"fitted", 0, 31}.check(given.fitted));
  options.automatic = flagged_parameters(given.automatic);
  options.fits_error = (given.fitted & HAARFBM_FIT_ERROR) != 0;
  options.automatic_error = (given.automatic & HAARFBM_FIT_ERROR) != 0;
  options.drops_outliers = runtime::Limit{"drops_outliers", 0, 1}.check(given.drops_outliers) == 1;
  options.drift = given.drift;
  if ((given.fitted & HAARFBM_FIT_DRIFT) != 0) options.drift.reset();
  if (runtime::Limit{"increments", -1, 1}.check(given.increments) >= 0)
    options.increments = given.increments == 1;
  options.restricted = runtime::Limit{"restricted", 0, 1}.check(given.restricted) == 1;
  for (std::int64_t j = 0; j < runtime::kRegressors.check(given.regressor_count); ++j) {
    const double* term = &present("regressors", given.regressors) + j * count;
    options.regressors.emplace_back(term, term + count);
  }
  return options;
}

haarfbm_fit_result result_of(const Fit& found, double confidence) {
  const DataModel& errors = found.standard_errors;
  const double hurst = found.process.hurst;
  const auto [low, high] = confidence == 0 ? Interval{hurst, hurst} : found.interval(confidence);
  std::int64_t findings = 0;
  for (const FitFinding finding : found.findings) findings |= 1 << static_cast<int>(finding);
  const auto of = [&](Parameter each) {
    return haarfbm_estimate{found.process[each], errors.process[each]};
  };
  return {{hurst, errors.process.hurst},
          low,
          high,
          found.log_likelihood,
          found.pvalue,
          findings,
          {found.scale, errors.scale},
          {found.drift, errors.drift},
          {found.error, errors.error},
          of(Parameter::reversion),
          of(Parameter::exposure),
          of(Parameter::tempering),
          static_cast<std::int64_t>(found.outliers.size()),
          found.short_memory ? 1 : 0};
}

}  // namespace

haarfbm_status haarfbm_fit_options_init(haarfbm_fit_options* options, size_t size) {
  return kFitOptions.init(options, size);
}

haarfbm_status haarfbm_fit(const double* values, int64_t count, const haarfbm_fit_options* options,
                           haarfbm_fit_result* result, size_t size) {
  return guarded([&] {
    const haarfbm_fit_options given = kFitOptions.read(options);
    present("result", result);
    kFitResult.checked("size", size);
    const Observations data{numbers_of("values", values, count),
                            numbers_of("times", given.times, given.times != nullptr ? count : 0),
                            numbers_of("errors", given.errors, given.error_count)};
    const Fit found = fit(data, fit_options_of(given, count));
    const haarfbm_fit_result all = result_of(found, given.confidence);
    std::memcpy(result, &all, size);
    if (given.outliers != nullptr) {
      std::fill_n(given.outliers, count, 0);
      for (const std::int64_t row : found.outliers) given.outliers[row] = 1;
    }
    if (given.coefficients == nullptr) return;
    const std::vector<double>& errors = found.standard_errors.coefficients;
    std::copy(errors.begin(), errors.end(),
              std::copy(found.coefficients.begin(), found.coefficients.end(), given.coefficients));
  });
}
