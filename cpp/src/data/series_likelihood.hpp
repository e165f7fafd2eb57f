// One series, made ready for its likelihood to be asked many times.
#pragma once

#include <optional>
#include <vector>

#include "data/filled_grid.hpp"
#include "data/likelihood.hpp"
#include "data/regression.hpp"
#include "data/series.hpp"

namespace haarfbm::data {

class SeriesLikelihood final : public Likelihood {
 public:
  /// Where the error is fitted, every measurement was given `nominal_error`, which is otherwise 0.
  SeriesLikelihood(Series series, Regression regression, double unit, bool is_restricted = false,
                   double nominal_error = 0);

  const Series& series() const { return series_; }
  bool is_nearly_uniform() const { return series_.is_uniform() || filled_; }
  double guess_of_hurst() const override;
  double plain_scale(double hurst) const override;
  std::vector<Evaluation> evaluate(const std::vector<Trial>& trials) const override;
  Diagnosis diagnose(const Trial& trial, bool keeps_residuals) const override;

 private:
  class Layout;

  void find_usual_error();
  /// It brings the series' errors into the unit of the step scale.
  double error_factor(const Trial& trial) const { return trial.error_ratio / usual_error_; }
  bool hides_level(const Trial& trial) const;
  bool takes_grid(const Trial& trial) const;
  chain::EvenSteps even_steps_for(const Trial& trial) const;
  void whiten(const Trial& trial, const Panel& panel, const Whitened& out) const;
  Layout layout_for(const Trial& trial, const std::vector<double>* probe) const;
  Layout layout_on(const FilledGrid& grid, const Trial& trial) const;
  const double* constant() const;
  Evaluation regressed(const Trial& trial, const Layout& layout, const double* sums) const;

  Series series_;  // its changes and errors are over the unit
  Regression regression_;
  std::optional<FilledGrid> filled_;
  bool is_restricted_;
  double usual_error_ = 1;
  mutable std::vector<double> constant_;  // its changes, once a stationary law has asked for them
};

}  // namespace haarfbm::data
