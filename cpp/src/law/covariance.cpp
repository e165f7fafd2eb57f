#include <algorithm>
#include <cmath>
#include <utility>

#include <haarfbm/process.hpp>

#include "law/choice.hpp"
#include "law/fractional_ou.hpp"
#include "law/options.hpp"
#include "law/tempered.hpp"
#include "law/volterra/hurst.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm {
namespace {

constexpr double kNegligible = 1e-17;

/// The earlier time and the later.
std::pair<double, double> checked(double hurst, double s, double t) {
  runtime::check_hurst(hurst);
  for (const auto& [name, time] : {std::pair{"s", s}, std::pair{"t", t}}) {
    if (!std::isfinite(time) || time < 0) {
      runtime::refuse(name, "a finite time, 0 or later", runtime::show(time));
    }
  }
  return std::minmax(s, t);
}

/// 1 - (1 - early / late)^exponent, which cancels as written when early is small.
double share_of_power(double early, double late, double exponent) {
  return 2 * early < late ? -law::power_1p_minus_1(-early / late, exponent)
                          : 1 - std::pow((late - early) / late, exponent);
}

/// 2H times the integral of x^a (x + gap)^a over [0, end], by its hypergeometric series.
double liouville_near(const law::Hurst& hurst, double end, double gap) {
  const double z = end / (end + gap);
  double sum = 0;
  double term = 1;
  for (int k = 0; std::abs(term) > kNegligible; ++k) {
    sum += term;
    term *= z * (k - hurst.a) / (hurst.a + 2 + k);
  }
  return 2 * hurst.h / hurst.p * std::pow(end, hurst.h) * std::sqrt(z) * sum *
         std::pow(end + gap, hurst.h);
}

/// The same over [2 gap, end], by the binomial series in gap / x.
double liouville_far(const law::Hurst& hurst, double end, double gap) {
  const double power = 2 * hurst.h;
  const double log_ratio = std::log(2 * gap / end);
  double sum = 0;
  double coefficient = 1;  // binomial(a, k) / 2^k
  for (int k = 0; std::abs(coefficient) > kNegligible; ++k) {
    // The integral of x^(2H - 1 - k) from the ratio to 1, times the ratio^k.
    const double distance = std::abs(power - k);
    const double integral =
        distance > 0 ? -std::expm1(distance * log_ratio) / distance : -log_ratio;
    sum += coefficient * integral * std::exp(std::min<double>(power, k) * log_ratio);
    coefficient *= (hurst.a - k) / (2 * (k + 1));
  }
  const double root = std::pow(end, hurst.h);
  return root * (power * sum) * root;
}

double liouville_covariance(double hurst, double early, double late) {
  const double gap = late - early;
  if (gap == 0) return std::pow(early, 2 * hurst);
  const law::Hurst index(hurst);
  if (early <= 2 * gap) return liouville_near(index, early, gap);
  return liouville_near(index, 2 * gap, gap) + liouville_far(index, early, gap);
}

}  // namespace

double covariance(const Process& process, double s, double t) {
  process.check();
  if (process.exposure != 0)
    runtime::refuse("exposure", "0 for a covariance", runtime::show(process.exposure));
  const double hurst = process.hurst;
  const auto [early, late] = checked(hurst, s, t);
  if (process.is_stationary())
    return law::FractionalOu(hurst, process.reversion).covariance(late - early);
  if (early == 0) return 0;
  if (process.tempering > 0) return law::Tempered(hurst, process.tempering).covariance(early, late);
  if (process.kind != Kind::fbm) return liouville_covariance(hurst, early, late);
  const double root = std::pow(late, hurst);
  return (std::pow(early, 2 * hurst) + root * share_of_power(early, late, 2 * hurst) * root) / 2;
}

double covariance(double hurst, double s, double t, Kind kind, double reversion) {
  return covariance({hurst, kind, reversion}, s, t);
}

double variogram(const Process& process, double lag) {
  law::check_has_law(process);
  const double size = std::abs(runtime::check_finite("lag", lag));
  if (size == 0) return 0;
  if (process.exposure == 0) return law::unexposed_law_of(process)->variogram(size);
  const double unit = std::max(size, process.exposure);
  if (std::min(size, process.exposure) < 1e-60 * unit) {
    runtime::refuse("lag", "0, or within a factor of 1e60 of the exposure", runtime::show(lag));
  }
  process.check(unit, unit);
  const double root = law::scale_of(process.hurst, unit, 1);
  return root * law::law_of(process, unit)->variogram(size / unit) * root;
}

double variogram(double hurst, double lag, const VariogramOptions& options) {
  return variogram(law::process_of(hurst, Kind::fbm, options), lag);
}

double brownian_covariance(double hurst, double s, double t, Kind kind) {
  const double shared = checked(hurst, s, t).first;
  if (shared == 0) return 0;
  const law::Hurst index(hurst);
  return index.standard_scale(kind) / index.p * std::pow(s, hurst) *
         share_of_power(shared, s, index.p) * std::sqrt(s);
}

double noise_covariance(double hurst, double lag) {
  const double power = 2 * runtime::check_hurst(hurst);
  const double x = std::abs(runtime::check_finite("lag", lag));
  if (x < 1.5) {  // each power less its value at H = 1/2, which has a second difference of its own
    const auto excess = [&](double u) {
      return u > 0 ? u * std::expm1((power - 1) * std::log(u)) : 0;
    };
    if (x == 0) return 1;
    return std::max(0.0, 1 - x) + (excess(x + 1) + excess(std::abs(x - 1))) / 2 - excess(x);
  }
  double sum = 0;
  double term = hurst * (power - 1);  // binomial(2H, k) / x^(k - 2)
  for (int k = 2; std::abs(term) > kNegligible * std::abs(sum); k += 2) {
    sum += term;
    term *= (power - k) * (power - k - 1) / ((k + 1) * (k + 2)) / (x * x);
  }
  return sum * std::pow(x, power - 2);
}

}  // namespace haarfbm
