// A series' likelihood over the few parameters that have no closed form, in coordinates where it is
// nearly quadratic. docs/data-method.md has the method.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "data/likelihood.hpp"
#include "fit/request.hpp"

namespace haarfbm::fit {

inline constexpr double kLeastHurst = 1e-4;

/// The logit of H; the logarithm of the errors' variance over the signal's; and that of the rate
/// of reversion. The last two are shifted to be 0 where there is none, and smooth there.
enum Axis : std::uint8_t { kHurstAxis, kErrorAxis, kRateAxis, kAxes };
using Place = std::array<double, kAxes>;
using Axes = std::vector<Axis>;

double logit_of(double hurst);
double hurst_at(double logit);

/// The order of a height's parameters. The terms' coefficients follow.
enum Parameter : std::uint8_t { kHurst, kLogScale, kErrorVariance, kReversion, kTerms };

struct Height {
  double log_likelihood;
  std::vector<double> parameters;  ///< the error's variance is over the likelihood's unit
};

class Surface {
 public:
  /// It refuses a series that cannot be fitted.
  Surface(const Request& request, data::Grids& grids);

  const data::Likelihood& likelihood() const { return likelihood_; }
  /// Those that are searched.
  const Axes& axes() const { return axes_; }
  double low(Axis axis) const { return low_[axis]; }
  double high(Axis axis) const { return high_[axis]; }

  /// Where to look first. Along an axis that is not searched, there is only 0.
  double guess_of_hurst() const;
  std::vector<double> error_marks(double hurst) const;
  std::vector<double> rate_marks() const;

  data::Trial trial_at(const Place& place) const;
  Height height_of(const data::Trial& trial, const data::Evaluation& evaluation) const;
  /// All have reversion, or none has.
  std::vector<Height> heights(const std::vector<Place>& places) const;

 private:
  void bound_errors();
  /// The spread that the steps would have with no errors.
  double plain_spread(double hurst) const;

  Request request_;
  double any_error_;  // a fitted error is a multiple of it
  data::Likelihood likelihood_;
  Axes axes_{kHurstAxis};
  Place low_{};
  Place high_{};
  double usual_step_ = 1;   // over the shortest
  double usual_error_ = 0;  // over the likelihood's unit
  double error_shift_ = 0;  // the variance ratio at which its axis turns from linear to logarithmic
};

}  // namespace haarfbm::fit
