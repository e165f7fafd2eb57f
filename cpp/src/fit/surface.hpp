// A likelihood over the few parameters that have no closed form, in coordinates where it is
// nearly quadratic. docs/data-method.md has the method.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

namespace haarfbm::fit {

inline constexpr double kLeastHurst = 1e-4;

/// The logit of H; the logarithm of the errors' variance over the signal's; and that of the rate
/// of reversion. The last two are shifted to be 0 where there is none, and smooth there.
enum Axis : std::uint8_t { kHurstAxis, kErrorAxis, kRateAxis, kAxes };
using Place = std::array<double, kAxes>;
using Axes = std::vector<Axis>;

inline double logit_of(double hurst) { return std::log(hurst / (1 - hurst)); }
inline double hurst_at(double logit) { return 1 / (1 + std::exp(-logit)); }

/// A variance this much smaller than another is lost in it.
inline constexpr double kFaint = 1e-8;

/// The order of a height's parameters. The terms' coefficients follow.
enum Parameter : std::uint8_t { kHurst, kLogScale, kErrorVariance, kReversion, kTerms };

struct Height {
  double log_likelihood;
  std::vector<double> parameters;  ///< the error's variance is over the likelihood's unit
};

class Surface {
 public:
  Surface() = default;
  Surface(const Surface&) = delete;
  Surface& operator=(const Surface&) = delete;
  virtual ~Surface() = default;

  /// Those that are searched.
  const Axes& axes() const { return axes_; }
  double low(Axis axis) const { return low_[axis]; }
  double high(Axis axis) const { return high_[axis]; }

  /// Where to look first. Along an axis that is not searched, there is only 0.
  virtual std::vector<double> error_marks(double hurst) const = 0;
  virtual std::vector<double> rate_marks() const = 0;
  /// All have reversion, or none has.
  virtual std::vector<Height> heights(const std::vector<Place>& places) const = 0;

 protected:
  Axes axes_{kHurstAxis};
  Place low_{logit_of(kLeastHurst)};
  Place high_{-logit_of(kLeastHurst)};
};

}  // namespace haarfbm::fit
