// The terms of a series' mean whose coefficients are fitted: the drift, and then the regressors.
#pragma once

#include <cstdint>
#include <vector>

#include <haarfbm/fit.hpp>

#include "data/series.hpp"

namespace haarfbm::data {

/// Refuses a term that has not so many values.
void check_lengths(const Regressors& regressors, std::size_t count);

/// The changes of a drift of 1 over the shortest step, or of a mean of 1.
std::vector<double> trend_of(const Series& series);

/// Makes the terms' changes orthonormal, so that no offset or unit of theirs costs any digits.
class Regression {
 public:
  Regression() = default;
  /// It takes the least-squares fit out of the series' changes.
  Regression(Series& series, const Record& record, bool with_drift, const Regressors& regressors);

  bool has_drift() const { return has_drift_; }
  int count() const { return static_cast<int>(columns_.size()); }
  const std::vector<double>& column(int term) const { return columns_[term]; }

  /// A term's coefficient is `start` plus the product of `weights` with those of the columns.
  double start(int term) const;
  const std::vector<double>& weights(int term) const { return weights_[term]; }
  /// Of the map from the terms' coefficients to the columns'.
  double log_determinant() const { return log_determinant_; }

 private:
  /// The changes are `unit` times the term's. It returns false if nothing of them is new.
  bool add(std::vector<double> changes, double unit, double rounding);
  /// Takes the columns out of `changes`, and returns how much of each.
  std::vector<double> project_out(std::vector<double>& changes) const;

  bool has_drift_ = false;
  std::vector<std::vector<double>> columns_;
  std::vector<std::vector<double>> weights_;
  std::vector<double> taken_out_;
  double log_determinant_ = 0;
};

}  // namespace haarfbm::data
