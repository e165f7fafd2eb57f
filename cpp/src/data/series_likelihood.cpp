#include "data/series_likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "chain/law_model.hpp"
#include "data/ljung_box.hpp"
#include "data/running_level.hpp"
#include "law/choice.hpp"
#include "law/options.hpp"
#include "math/cholesky.hpp"
#include "math/tails.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/memory/table_cache.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::data {

/// A panel's columns: the constant if the level matters, any missing values, the terms, perhaps a
/// probe, and the data.
class SeriesLikelihood::Layout {
 public:
  Panel panel() const { return {columns.data(), count()}; }
  int count() const { return static_cast<int>(columns.size()); }
  int data() const { return count() - 1; }
  std::size_t sums() const { return 1 + columns.size() * (columns.size() + 1) / 2; }

  static double product(const double* sums, int i, int j) { return sums[1 + i * (i + 1) / 2 + j]; }
  math::Cholesky factor(const double* sums) const {
    return {fitted, [&](int i, int j) { return product(sums, i, j); }};
  }
  /// A later column's share in the fitted ones, once those are orthonormal.
  std::vector<double> shares(const math::Cholesky& root, const double* sums, int column) const {
    const double* row = &sums[1 + column * (column + 1) / 2];
    return root.forward({row, row + fitted});
  }

  std::vector<const double*> columns;
  int first_term = 0;
  int fitted = 0;  ///< all before the probe
};

SeriesLikelihood::SeriesLikelihood(Series series, Regression regression, double unit,
                                   bool is_restricted, double nominal_error)
    : series_(std::move(series)),
      regression_(std::move(regression)),
      is_restricted_(is_restricted) {
  const Scatter& scatter = series_.scatter;
  const std::int64_t freedom =
      series_.measured_steps + scatter.count - (is_restricted ? regression_.count() : 0);
  sizes_ = {series_.shortest,
            series_.length(),
            series_.usual_duration(),
            unit,
            static_cast<double>(freedom),
            series_.is_noise,
            nominal_error > 0};
  sizes_.must_revert = series_.has_mean;
  for (double& change : series_.changes) change /= unit;
  filled_ = FilledGrid::of(series_, regression_);
  if (series_.largest_error == 0 && scatter.count == 0) return;
  for (double& error : series_.errors) error /= unit;
  if (!sizes_.fits_error) {
    find_usual_error();
    return;
  }
  usual_error_ = nominal_error / unit;
  if (scatter.count == 0) return;
  sizes_.seen_error =
      usual_error_ * std::sqrt(scatter.squares / static_cast<double>(scatter.count));
}

void SeriesLikelihood::find_usual_error() {
  double least = 1;
  double logs = 0;
  double count = 0;
  for (std::int64_t step = 0; step <= (series_.has_equal_errors ? 0 : series_.steps); ++step) {
    if (series_.errors[step] == 0) continue;
    least = std::min(least, series_.errors[step]);
    logs += std::log(series_.errors[step]);
    ++count;
  }
  sizes_.seen_error = usual_error_ = count > 0 ? std::exp(logs / count) : 1;
  sizes_.error_range = usual_error_ / least;
}

double SeriesLikelihood::guess_of_hurst() const {
  const auto products = [&](int lag) {
    return runtime::kernels<Kernels>().lagged_products(series_.changes.data(), series_.steps + 1,
                                                       lag);
  };
  return std::log2(std::clamp(2 + 2 * products(1) / products(0), 1.05, 3.8)) / 2;
}

double SeriesLikelihood::plain_scale(double hurst) const {
  double squares = 0;
  for (std::int64_t step = 1; step <= series_.steps; ++step) {
    const double size = series_.durations.empty() ? 1 : std::pow(series_.duration(step), 2 * hurst);
    squares += series_.changes[step] * series_.changes[step] / size;
  }
  return std::sqrt(squares / static_cast<double>(series_.measured_steps));
}

// Where the level decays, errors in a noise leave it unknown, which only the filter allows for.
bool SeriesLikelihood::hides_level(const Trial& trial) const {
  return series_.is_noise && series_.errors[0] > 0 && trial.process.is_stationary();
}

bool SeriesLikelihood::takes_grid(const Trial& trial) const {
  return series_.is_uniform() && !hides_level(trial);
}

chain::EvenSteps SeriesLikelihood::even_steps_for(const Trial& trial) const {
  constexpr std::size_t kCachedGrids = 128;  // series of one length share many
  const std::int64_t steps = filled_ ? filled_->steps : std::max<std::int64_t>(1, series_.steps);
  const Process in_steps = trial.process.in_steps_of(series_.shortest);
  const auto plain = runtime::cached<law::Grid, kCachedGrids>(
      std::tuple(steps, in_steps, runtime::active_isa()), [&] {
        return std::make_shared<const law::Grid>(
            law::law_of(in_steps, 1)->grid(steps, law::Detail::sampling));
      });
  if (series_.errors[0] == 0) return chain::even_steps(*plain);
  const double variance = std::pow(series_.errors[0] * error_factor(trial), 2);
  law::Grid grid = *plain;
  if (!series_.is_noise) return chain::even_steps(law::with_error(std::move(grid), variance));
  grid.variance += variance;
  return chain::even_steps(grid);
}

void SeriesLikelihood::whiten(const Trial& trial, const Panel& panel, const Whitened& out) const {
  const auto& kernels = runtime::kernels<Kernels>();
  if (takes_grid(trial)) {
    kernels.whiten_even(even_steps_for(trial), series_.steps, panel, out);
    return;
  }
  const chain::UnevenLaw law(law::law_of(trial.process, series_.shortest),
                             {std::max(1.0, series_.length())});
  kernels.whiten(series_.course(law.steps(), error_factor(trial)), panel, out);
}

const double* SeriesLikelihood::constant() const {
  constant_.resize((filled_ ? filled_->steps : series_.steps) + 1);
  constant_[0] = 1;
  return constant_.data();
}

SeriesLikelihood::Layout SeriesLikelihood::layout_for(const Trial& trial,
                                                      const std::vector<double>* probe) const {
  Layout layout;
  // On a grid, a noise goes through as its sums.
  if (trial.process.is_stationary() && !series_.has_mean &&
      (!series_.is_noise || takes_grid(trial))) {
    layout.columns.push_back(constant());
  }
  layout.first_term = layout.count();
  for (int i = 0; i < regression_.count(); ++i)
    layout.columns.push_back(regression_.column(i).data());
  layout.fitted = layout.count();
  if (probe != nullptr) layout.columns.push_back(probe->data());
  layout.columns.push_back(series_.changes.data());
  return layout;
}

SeriesLikelihood::Layout SeriesLikelihood::layout_on(const FilledGrid& grid,
                                                     const Trial& trial) const {
  Layout layout;
  if (trial.process.is_stationary() && !series_.has_mean) layout.columns.push_back(constant());
  for (const std::vector<double>& unknown : grid.unknowns) layout.columns.push_back(unknown.data());
  layout.first_term = layout.count();
  for (const std::vector<double>& term : grid.terms) layout.columns.push_back(term.data());
  layout.fitted = layout.count();
  layout.columns.push_back(grid.changes.data());
  return layout;
}

Evaluation SeriesLikelihood::regressed(const Trial& trial, const Layout& layout,
                                       const double* sums) const {
  const math::Cholesky root = layout.factor(sums);
  const std::vector<double> shares = layout.shares(root, sums, layout.data());
  double squares =
      Layout::product(sums, layout.data(), layout.data()) - math::inner(shares, shares);
  double log_root = sums[0] / 2;  // of the determinant
  for (int i = 0; i < (is_restricted_ ? layout.fitted : layout.first_term); ++i) {
    log_root += std::log(root.at(i, i));
  }
  if (is_restricted_) log_root += regression_.log_determinant();
  const double unit = sizes_.unit;
  if (const Scatter& scatter = series_.scatter; scatter.count > 0) {
    const double factor = error_factor(trial);
    squares += scatter.squares / factor / factor;
    log_root += scatter.log_errors +
                static_cast<double>(scatter.count) * (std::log(factor) - std::log(unit));
  }
  Evaluation evaluation = evaluation_of(trial, squares, 2 * log_root);
  const std::vector<double> best = root.backward(shares);
  for (int term = 0; term < regression_.count(); ++term) {
    std::vector<double> weights = regression_.weights(term);
    weights.insert(weights.begin(), layout.first_term, 0.0);
    const double size = largest_in_size(weights);
    for (double& weight : weights) weight /= size;  // or their squares could overflow
    evaluation.coefficients.push_back(regression_.start(term) +
                                      math::inner(weights, best) * size * unit);
    weights = root.forward(std::move(weights));
    evaluation.coefficient_errors.push_back(std::sqrt(math::inner(weights, weights)) *
                                            evaluation.step_scale * size * unit);
  }
  return evaluation;
}

std::vector<Evaluation> SeriesLikelihood::evaluate(const std::vector<Trial>& trials) const {
  const bool fills_lanes = trials.size() > 2 && !hides_level(trials[0]);
  const FilledGrid* grid = fills_lanes && filled_ ? &*filled_ : nullptr;
  const Layout layout =
      grid != nullptr ? layout_on(*grid, trials[0]) : layout_for(trials[0], nullptr);
  std::vector<double> sums(trials.size() * layout.sums());
  std::vector<Whitened> out;
  out.reserve(trials.size());
  for (std::size_t i = 0; i < trials.size(); ++i)
    out.push_back({&sums[i * layout.sums()], nullptr});
  if (fills_lanes && (grid != nullptr || series_.is_uniform())) {
    std::vector<chain::EvenSteps> laws;
    laws.reserve(trials.size());
    for (const Trial& trial : trials) laws.push_back(even_steps_for(trial));
    runtime::kernels<Kernels>().whiten_in_lanes(laws.data(), static_cast<int>(laws.size()),
                                                grid != nullptr ? grid->steps : series_.steps,
                                                layout.panel(), out.data());
  } else {
    for (std::size_t i = 0; i < trials.size(); ++i) whiten(trials[i], layout.panel(), out[i]);
  }
  runtime::checkpoint();
  std::vector<Evaluation> evaluations;
  evaluations.reserve(trials.size());
  for (std::size_t i = 0; i < trials.size(); ++i) {
    evaluations.push_back(regressed(trials[i], layout, out[i].sums));
  }
  return evaluations;
}

Diagnosis SeriesLikelihood::diagnose(const Trial& trial, bool keeps_residuals) const {
  const bool tests_drift = !regression_.has_drift();
  const std::vector<double> trend = tests_drift ? trend_of(series_) : std::vector<double>();
  const Layout layout = layout_for(trial, tests_drift ? &trend : nullptr);
  std::vector<double> sums(layout.sums());
  std::vector<double> innovations((series_.steps + 1) * layout.count());
  whiten(trial, layout.panel(), {sums.data(), innovations.data()});
  Diagnosis diagnosis{regressed(trial, layout, sums.data()), {}};
  const double scale = diagnosis.evaluation.step_scale;
  const math::Cholesky root = layout.factor(sums.data());
  const std::vector<double> shares = layout.shares(root, sums.data(), layout.data());
  if (tests_drift) {
    const std::vector<double> own = layout.shares(root, sums.data(), layout.fitted);
    const double whole = Layout::product(sums.data(), layout.fitted, layout.fitted);
    const double cross = Layout::product(sums.data(), layout.data(), layout.fitted);
    const double rest = whole - math::inner(own, own);
    const double score = (cross - math::inner(own, shares)) / std::sqrt(rest) / scale;
    const bool is_a_regressor = rest <= 1e-8 * whole;
    if (!is_a_regressor) diagnosis.drift_pvalue = 2 * math::normal_tail(std::abs(score));
  }

  const std::vector<double> best = root.backward(shares);
  if (keeps_residuals) diagnosis.residuals.values.assign(series_.given_rows, NAN);
  std::vector<double> measured;
  measured.reserve(series_.measured_steps);
  RunningLevel level;
  for (std::int64_t step = 0; step <= series_.steps; ++step) {
    const double* row = &innovations[step * layout.count()];
    double own = row[layout.data()];
    for (int i = layout.first_term; i < layout.fitted; ++i) own -= best[i] * row[i];
    if (layout.first_term > 0) own = level.residual(row[0], own);
    if ((step == 0 && !series_.has_mean) || series_.is_gap(step)) continue;
    measured.push_back(own / scale);
    if (keeps_residuals) diagnosis.residuals.values[series_.rows[step]] = measured.back();
  }
  ljung_box(std::move(measured), diagnosis);
  return diagnosis;
}

}  // namespace haarfbm::data

namespace haarfbm {

double log_likelihood(const Process& process, const Observations& data,
                      const LikelihoodOptions& options, const Execution& execution) {
  data::Series series(data::checked_record(data, options.increments), options.increments,
                      options.drift);
  law::check_has_law(process);
  law::check_agrees(law::process_of(process.hurst, Kind::fbm, options), process);
  // Repeats at one time say nothing of the law.
  const Process used = series.steps > 0 ? process : Process{process.hurst};
  series.check(used);
  const double step_scale = runtime::check_positive("scale", options.scale) *
                            law::scale_of(used.hurst, series.shortest, 1);
  const data::SeriesLikelihood likelihood(std::move(series), {}, step_scale);
  const double value = runtime::interruptibly(execution, [&] {
    return likelihood.evaluate({{used, likelihood.sizes().seen_error, 1}})[0].log_likelihood;
  });
  if (!std::isfinite(value)) {
    runtime::refuse(
        "scale", "near enough to the size of values, error and drift for a likelihood in doubles",
        runtime::show(options.scale) + " at hurst = " + runtime::show(used.hurst));
  }
  return value;
}

double log_likelihood(double hurst, const Observations& data, const LikelihoodOptions& options,
                      const Execution& execution) {
  return log_likelihood(law::process_of(hurst, Kind::fbm, options), data, options, execution);
}

}  // namespace haarfbm
