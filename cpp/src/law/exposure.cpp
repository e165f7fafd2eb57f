#include "law/exposure.hpp"

#include <algorithm>
#include <cmath>

namespace haarfbm::law {
namespace {

/// The sum of 2 u^k / (2k + order)!, and its divided difference between u and w. At the square of
/// a rate times the exposure, order 2 is the factor on that exponential at lags above the exposure.
/// Order 3, times that product, is by how much the factor at lag 0 falls short of it.
struct WindowSeries {
  WindowSeries(int order, double u, double w) : value(order == 2 ? 1 : 1. / 3) {
    double coefficient = value;
    double power = 1;
    double products = 1;  // of k factors, each u or w
    for (int n = order + 2; coefficient * products > 1e-17 * slope; n += 2) {
      coefficient /= (n - 1) * n;
      slope += coefficient * products;
      power *= u;
      value += coefficient * power;
      products = power + w * products;
    }
  }

  double value;
  double slope = 0;
};

double square(double x) { return x * x; }

/// A term's covariance has its own exponential and the level's, and each gets its own factor.
void expose_terms(Mixture& mixture) {
  const double exposure = mixture.exposure;
  const bool has_level = mixture.level_rate < kInstant;
  const double w = has_level ? square(mixture.level_rate * exposure) : 0;
  const double level_shortfall = WindowSeries(3, w, 0).value * exposure;
  mixture.nugget = -mixture.white / 2 * level_shortfall;
  mixture.white *= WindowSeries(2, w, 0).value;
  for (auto& [rate, mass] : mixture.terms) {
    const double u = square(rate * exposure);
    const WindowSeries factor(2, u, w);
    const WindowSeries shortfall(3, u, w);
    if (has_level) {
      mixture.white += 2 * mass * rate * (mixture.is_smooth ? u : w) * factor.slope;
      mixture.nugget -=
          mass * rate *
          (exposure * u * shortfall.slope + (mixture.is_smooth ? 0 : level_shortfall));
    } else {
      mixture.nugget += mass * square(rate / kInstant) * rate * exposure * shortfall.value;
    }
    mass *= factor.value;
  }
}

void expose_brief_terms(Mixture& mixture) {
  for (auto& [rate, mass] : mixture.brief) {
    const double z = rate * mixture.exposure;
    const double mean = -std::expm1(-z) / z;  // of the exponential over a window
    const double within =
        z > 1 ? 2 * (1 - mean) / z
              : WindowSeries(2, z * z, 0).value - z * WindowSeries(3, z * z, 0).value;
    mixture.nugget += mass * (within - mean * mean);
    mass *= mean * mean;
  }
}

}  // namespace

double Exposed::variogram(double lag) const {
  if (lag == 0) return 0;
  // Where windows overlap, the change is between their two ends, which are windows too.
  if (lag < exposure_) return square(lag / exposure_) * Exposed(law_, lag).variogram(exposure_);
  const Mixture mixture = expansion(reach_of(lag, lag));
  const EqualSteps step = equal_steps(mixture, lag);
  const double loss = step.level_loss;
  if (loss == 0) return step.variance;
  return step.variance - 2 * loss * step.with_value + loss * (loss * stationary_variance(mixture));
}

Mixture Exposed::expansion(const Reach& reach) const {
  constexpr double kAveragedAway = 1e13;  // a rate times the exposure; and so is the law's nugget
  Mixture mixture = law_->expansion({reach.shortest, reach.rungs.up_to(kAveragedAway / exposure_)});
  mixture.exposure = exposure_;
  expose_terms(mixture);
  expose_brief_terms(mixture);
  return mixture;
}

}  // namespace haarfbm::law
