// A likelihood over the few parameters that have no closed form, in coordinates where it is nearly
// quadratic. docs/data-method.md has the method.
#pragma once

#include <array>
#include <cmath>
#include <set>
#include <vector>

#include "data/likelihood.hpp"

namespace haarfbm::fitting {

inline constexpr double kLeastHurst = 1e-4;

/// A point has the logit of H, the logarithm of the errors' variance over the signal's, and the
/// logarithm of each parameter of the process. All but H are 0 where there is none, and smooth
/// there.
inline constexpr int kHurst = 0;
inline constexpr int kError = 1;
inline constexpr int kFirstParameter = 2;
inline constexpr int kCoordinates = kFirstParameter + kParameters.size();
using Point = std::array<double, kCoordinates>;
using Coordinates = std::vector<int>;

inline int coordinate_of(Parameter parameter) {
  return kFirstParameter + static_cast<int>(parameter);
}
inline double logit_of(double hurst) { return std::log(hurst / (1 - hurst)); }
inline double hurst_at(double logit) { return 1 / (1 + std::exp(-logit)); }
/// For an exposure in steps. Of those that are fitted, none lies between 0 and the least.
inline constexpr double kLeastExposure = 0.01;
double exposure_coordinate(double exposure);
double exposure_at(double coordinate);

inline constexpr int kLogScale = kCoordinates;
inline constexpr int kFirstCoefficient = kLogScale + 1;

struct Value {
  double log_likelihood;
  /// What each coordinate stands for, and then the two above. The errors have their variance here,
  /// over the data's unit.
  std::vector<double> estimates;
};

class Objective {
 public:
  /// The likelihood must outlive it.
  Objective(const data::Likelihood& likelihood, const Process& known,
            const std::set<Parameter>& fitted);

  const data::Likelihood& likelihood() const { return likelihood_; }
  /// Those that are searched, in ascending order. H is always one.
  const Coordinates& free() const { return free_; }
  bool is_free(int coordinate) const { return high_[coordinate] > low_[coordinate]; }
  /// Whether it is a parameter that may also be 0, below its bound.
  bool may_vanish(int coordinate) const {
    return coordinate >= kFirstParameter &&
           (!sizes_.must_revert || coordinate != coordinate_of(Parameter::reversion));
  }
  double low(int coordinate) const { return low_[coordinate]; }
  double high(int coordinate) const { return high_[coordinate]; }
  /// Where to look first, along a free coordinate other than H.
  std::vector<double> starts(int coordinate, double hurst) const;

  data::Trial trial_at(const Point& point) const;
  Value value_of(const data::Trial& trial, const data::Evaluation& evaluation) const;
  /// All are stationary, or none is.
  std::vector<Value> values(const std::vector<Point>& points) const;
  double log_likelihood(const Point& point) const { return values({point})[0].log_likelihood; }

 private:
  void set_free(int coordinate, double low, double high);

  const data::Likelihood& likelihood_;
  const data::Sizes& sizes_;
  Process known_;
  Coordinates free_;
  Point low_{};
  Point high_{};
};

/// Refuses what cannot be fitted, whatever the data. It returns the process that is known: without
/// those parameters, and with any valid H.
Process known_part(Process process, const std::set<Parameter>& fitted);

/// The trial that found a model.
data::Trial trial_of(const DataModel& model, const data::Sizes& sizes);

}  // namespace haarfbm::fitting
