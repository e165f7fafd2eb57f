#include "data/likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "chain/law_model.hpp"
#include "data/running_level.hpp"
#include "math/cholesky.hpp"
#include "math/constants.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::data {

/// A panel's columns: the constant if the level matters, the terms, perhaps a probe, and the data.
class Likelihood::Layout {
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
  int fitted = 0;  ///< the constant and the terms
};

Likelihood::Likelihood(Series series, Regression regression, const Rules& rules, Grids& grids,
                       double unit)
    : series_(std::move(series)),
      regression_(std::move(regression)),
      rules_(rules),
      grids_(grids),
      unit_(unit) {
  for (double& change : series_.changes) change /= unit_;
  if (series_.largest_error == 0) return;
  for (double& error : series_.errors) error /= unit_;
  series_.largest_error /= unit_;
}

double Likelihood::freedom() const {
  return static_cast<double>(series_.measured_steps + series_.scatter.count -
                             (rules_.is_restricted ? regression_.count() : 0));
}

// Where the level decays, errors in a noise leave it unknown, which only the filter allows for.
bool Likelihood::takes_grid(const Trial& trial) const {
  const bool hides_level =
      series_.is_noise && series_.errors[0] > 0 && trial.choice.is_stationary();
  return series_.is_uniform() && !hides_level;
}

chain::EvenSteps Likelihood::even_steps_for(const Trial& trial) const {
  constexpr std::size_t kMostGrids = 256;
  const law::Choice& choice = trial.choice;
  const double step = series_.shortest;
  const std::int64_t steps = std::max<std::int64_t>(1, series_.steps);
  const Grids::key_type key{choice.hurst, choice.reversion * step, choice.exposure / step, steps};
  auto found = grids_.find(key);
  if (found == grids_.end()) {
    if (grids_.size() == kMostGrids) grids_.clear();
    found =
        grids_.emplace(key, law::law_of(choice, step, 1)->grid(steps, law::Detail::sampling)).first;
  }
  if (series_.errors[0] == 0) return chain::even_steps(found->second);
  const double variance = std::pow(series_.errors[0] * trial.error_ratio, 2);
  law::Grid grid = found->second;
  if (!series_.is_noise) return chain::even_steps(law::with_error(std::move(grid), variance));
  grid.variance += variance;
  return chain::even_steps(grid);
}

void Likelihood::whiten(const Trial& trial, const Panel& panel, const Whitened& out) const {
  const auto& kernels = runtime::kernels<Kernels>();
  if (takes_grid(trial)) {
    kernels.whiten_even(even_steps_for(trial), series_.steps, panel, out);
    return;
  }
  const chain::UnevenLaw law(law::law_of(trial.choice, series_.shortest, 1),
                             {std::max(1.0, series_.length())});
  kernels.whiten(series_.course(law.steps(), trial.error_ratio), panel, out);
}

Likelihood::Layout Likelihood::layout_for(const Trial& trial,
                                          const std::vector<double>* probe) const {
  Layout layout;
  // On a grid, a noise goes through as its sums.
  if (trial.choice.is_stationary() && (!series_.is_noise || takes_grid(trial))) {
    constant_.resize(series_.steps + 1);
    constant_[0] = 1;
    layout.columns.push_back(constant_.data());
  }
  layout.first_term = layout.count();
  for (int i = 0; i < regression_.count(); ++i)
    layout.columns.push_back(regression_.column(i).data());
  layout.fitted = layout.count();
  if (probe != nullptr) layout.columns.push_back(probe->data());
  layout.columns.push_back(series_.changes.data());
  return layout;
}

Evaluation Likelihood::evaluation_of(const Trial& trial, const Layout& layout,
                                     const double* sums) const {
  const math::Cholesky root = layout.factor(sums);
  const std::vector<double> shares = layout.shares(root, sums, layout.data());
  double squares =
      Layout::product(sums, layout.data(), layout.data()) - math::inner(shares, shares);
  double log_spreads = sums[0] / 2;
  for (int i = 0; i < (rules_.is_restricted ? layout.fitted : layout.first_term); ++i) {
    log_spreads += std::log(root.at(i, i));
  }
  if (rules_.is_restricted) log_spreads += regression_.log_determinant();
  if (const Scatter& scatter = series_.scatter; scatter.count > 0) {
    squares += scatter.squares / trial.error_ratio / trial.error_ratio;
    log_spreads += scatter.log_errors + static_cast<double>(scatter.count) *
                                            (std::log(trial.error_ratio) - std::log(unit_));
  }
  const double spread =
      rules_.frees_spread ? std::sqrt(squares / freedom()) : 1 / trial.error_ratio;
  log_spreads += freedom() * (std::log(spread) + std::log(unit_) + std::log(2 * math::kPi) / 2);
  const double value = -squares / spread / spread / 2 - log_spreads;

  Evaluation evaluation{std::isfinite(value) ? value : -HUGE_VAL, spread, {}, {}};
  const std::vector<double> best = root.backward(shares);
  for (int term = 0; term < regression_.count(); ++term) {
    std::vector<double> weights = regression_.weights(term);
    weights.insert(weights.begin(), layout.first_term, 0.0);
    const double size = largest_in_size(weights);
    for (double& weight : weights) weight /= size;  // or their squares could overflow
    evaluation.coefficients.push_back(regression_.start(term) +
                                      math::inner(weights, best) * size * unit_);
    weights = root.forward(std::move(weights));
    evaluation.term_errors.push_back(std::sqrt(math::inner(weights, weights)) * spread * size *
                                     unit_);
  }
  return evaluation;
}

std::vector<Evaluation> Likelihood::evaluate(const std::vector<Trial>& trials) const {
  const Layout layout = layout_for(trials[0], nullptr);
  std::vector<double> sums(trials.size() * layout.sums());
  std::vector<Whitened> out;
  out.reserve(trials.size());
  for (std::size_t i = 0; i < trials.size(); ++i)
    out.push_back({&sums[i * layout.sums()], nullptr});
  if (trials.size() > 2 && takes_grid(trials[0])) {
    std::vector<chain::EvenSteps> laws;
    laws.reserve(trials.size());
    for (const Trial& trial : trials) laws.push_back(even_steps_for(trial));
    runtime::kernels<Kernels>().whiten_in_lanes(laws.data(), static_cast<int>(laws.size()),
                                                series_.steps, layout.panel(), out.data());
  } else {
    for (std::size_t i = 0; i < trials.size(); ++i) whiten(trials[i], layout.panel(), out[i]);
  }
  runtime::checkpoint();
  std::vector<Evaluation> evaluations;
  evaluations.reserve(trials.size());
  for (std::size_t i = 0; i < trials.size(); ++i) {
    evaluations.push_back(evaluation_of(trials[i], layout, out[i].sums));
  }
  return evaluations;
}

Diagnosis Likelihood::diagnose(const Trial& trial, bool scores_trend) const {
  const std::vector<double> trend = scores_trend ? trend_of(series_) : std::vector<double>();
  const Layout layout = layout_for(trial, scores_trend ? &trend : nullptr);
  std::vector<double> sums(layout.sums());
  std::vector<double> innovations((series_.steps + 1) * layout.count());
  whiten(trial, layout.panel(), {sums.data(), innovations.data()});
  Diagnosis diagnosis{evaluation_of(trial, layout, sums.data()),
                      std::vector<double>(series_.steps + 1)};
  const double spread = diagnosis.evaluation.spread;
  const math::Cholesky root = layout.factor(sums.data());
  const std::vector<double> shares = layout.shares(root, sums.data(), layout.data());
  if (scores_trend) {
    const std::vector<double> own = layout.shares(root, sums.data(), layout.fitted);
    const double whole = Layout::product(sums.data(), layout.fitted, layout.fitted);
    const double cross = Layout::product(sums.data(), layout.data(), layout.fitted);
    if (const double rest = whole - math::inner(own, own);
        rest > 1e-8 * whole) {  // or a term has it
      diagnosis.trend_score = (cross - math::inner(own, shares)) / std::sqrt(rest) / spread;
    }
  }

  const std::vector<double> best = root.backward(shares);
  RunningLevel level;
  for (std::int64_t step = 0; step <= series_.steps; ++step) {
    const double* row = &innovations[step * layout.count()];
    double own = row[layout.data()];
    for (int i = layout.first_term; i < layout.fitted; ++i) own -= best[i] * row[i];
    diagnosis.residuals[step] =
        (layout.first_term > 0 ? level.residual(row[0], own) : own) / spread;
  }
  return diagnosis;
}

}  // namespace haarfbm::data

namespace haarfbm {

double log_likelihood(double hurst, const Observations& data, const LikelihoodOptions& options,
                      const Execution& execution) {
  data::Series series(data::checked_record(data, options.increments), options.increments,
                      options.drift);
  law::Choice choice{hurst, options.reversion, options.exposure};
  law::check(choice);
  if (series.steps == 0) choice = {hurst};  // repeats at one time say nothing of the law
  series.check(choice);
  const double spread =
      runtime::check_positive("scale", options.scale) * law::scale_of(hurst, series.shortest, 1);
  data::Grids grids;
  const data::Likelihood likelihood(std::move(series), {}, {}, grids, spread);
  double value = 0;
  runtime::parallel_for(1, execution, [&](std::int64_t /*task*/) {
    value = likelihood.evaluate({{choice, 1}})[0].log_likelihood;
  });
  if (!std::isfinite(value)) {
    runtime::refuse(
        "scale", "near enough to the size of values, error and drift for a likelihood in doubles",
        runtime::show(options.scale) + " at hurst = " + runtime::show(hurst));
  }
  return value;
}

}  // namespace haarfbm
