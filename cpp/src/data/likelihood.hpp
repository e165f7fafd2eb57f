// One series, made ready for its likelihood to be asked many times.
#pragma once

#include <cstdint>
#include <map>
#include <tuple>
#include <vector>

#include "data/regression.hpp"
#include "data/series.hpp"

namespace haarfbm::data {

/// A law, and the size of the errors beside it.
struct Trial {
  law::Choice choice;
  /// The series' errors, over `Likelihood::unit`, times this are in the law's unit. That unit is
  /// the *spread*, which is the scale over the shortest step.
  double error_ratio = 0;
};

/// What a trial gives, with the terms' coefficients at their best.
struct Evaluation {
  double log_likelihood;
  double spread;                     ///< over the series' unit
  std::vector<double> coefficients;  ///< of the terms, in their own units
  std::vector<double>
      term_errors;  ///< of the terms' coefficients, in their own units, given the trial
};

/// The same, with what is needed to judge the model.
struct Diagnosis {
  Evaluation evaluation;
  std::vector<double> residuals;  ///< by the step, from 1 on
  double trend_score = 0;  ///< of a drift that was not fitted; a standard normal if it is right
};

/// The grids that a run of series has needed. Those of one length share many.
using Grids = std::map<std::tuple<double, double, double, std::int64_t>, law::Grid>;

struct Rules {
  /// Whether the spread takes its best value, and the errors with it. Otherwise the errors are as
  /// given, and so the spread is 1 over a trial's ratio.
  bool frees_spread = false;
  bool is_restricted = false;
};

class Likelihood {
 public:
  /// `unit` is near the size of the changes.
  Likelihood(Series series, Regression regression, const Rules& rules, Grids& grids, double unit);

  /// Its changes and errors are over the unit.
  const Series& series() const { return series_; }
  const Regression& regression() const { return regression_; }
  double unit() const { return unit_; }
  /// The number of independent squares that the spread is found from.
  double freedom() const;

  /// All trials have reversion, or none has. One that doubles cannot hold gets -inf.
  std::vector<Evaluation> evaluate(const std::vector<Trial>& trials) const;
  Diagnosis diagnose(const Trial& trial, bool scores_trend) const;

 private:
  class Layout;

  bool takes_grid(const Trial& trial) const;
  chain::EvenSteps even_steps_for(const Trial& trial) const;
  void whiten(const Trial& trial, const Panel& panel, const Whitened& out) const;
  Layout layout_for(const Trial& trial, const std::vector<double>* probe) const;
  Evaluation evaluation_of(const Trial& trial, const Layout& layout, const double* sums) const;

  Series series_;
  Regression regression_;
  Rules rules_;
  Grids& grids_;
  double unit_;
  mutable std::vector<double> constant_;  // its changes, once a stationary law has asked for them
};

}  // namespace haarfbm::data
