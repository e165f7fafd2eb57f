// The models that a fit of one series may take, and their likelihoods.
#pragma once

#include <memory>
#include <set>
#include <vector>

#include "data/series_likelihood.hpp"
#include "fitting/objective.hpp"

namespace haarfbm::fitting {

/// What a model fits, beside H, the scale and the mean.
struct Effects {
  Effects operator|(const Effects& other) const;

  std::set<Parameter> parameters;
  bool error = false;
  bool short_memory = false;  ///< as in Estimates
};

/// A model has the required effects, at most one distortion, and at most one pull. An error and an
/// exposure are never both chosen, since one all but undoes the other.
class Candidates {
 public:
  /// It refuses a series that cannot be fitted. The options must outlive it, as must the data.
  Candidates(const Observations& data, const FitOptions& options);

  const Effects& required() const { return required_; }
  const std::vector<Effects>& distortions() const { return distortions_; }
  const std::vector<Effects>& pulls() const { return pulls_; }
  /// The changes of a reverting process get no errors by choice: that needs the slow filter, and
  /// short memory with errors is much like it.
  bool allows(const Effects& effects) const;
  /// Those of a fit's model.
  Effects taken_by(const Estimates& estimates) const;
  /// Whether a model with a fitted error exists, and is another than the required one.
  bool has_exact_values() const { return !required_.error && !knows_errors_; }

  const data::SeriesLikelihood& likelihood(const Effects& effects) const;
  Objective objective(const Effects& effects) const;
  /// The rows of lone spikes.
  std::vector<std::int64_t> outliers() const;

 private:
  void find_optional_effects(const data::Series& series);

  const FitOptions& options_;
  Process known_;
  double nominal_error_;  // of each measurement, where the error is fitted
  data::Record record_;
  bool knows_errors_ = false;
  Effects required_;
  std::vector<Effects> distortions_;
  std::vector<Effects> pulls_;
  mutable std::unique_ptr<data::SeriesLikelihood> likelihoods_[2][2];
};

}  // namespace haarfbm::fitting
