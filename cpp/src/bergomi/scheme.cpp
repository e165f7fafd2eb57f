#include "bergomi/scheme.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "math/constants.hpp"
#include "math/quadrature.hpp"
#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::bergomi {
namespace {

/// The covariance of the memories, from step to step.
class MemoryCovariance {
 public:
  explicit MemoryCovariance(std::size_t count) : count_(count), entries_(count * count) {}

  /// Returns the variance of what the memories gave the step.
  double pass_step(const Memory* memories) {
    double variance = 0;
    for (std::size_t i = 0; i < count_; ++i) {
      const Memory& one = memories[i];
      double row = 0;
      for (std::size_t j = 0; j <= i; ++j) {
        const Memory& other = memories[j];
        double& entry = entries_[i * count_ + j];
        row += (j < i ? 2 : 1) * other.read.wide * entry;
        entry =
            entry * (1 + one.loss.wide) * (1 + other.loss.wide) + one.gain.wide * other.gain.wide;
      }
      variance += one.read.wide * row;
    }
    return variance;
  }

  double variance_of_sum() const {
    double sum = 2 * std::accumulate(entries_.begin(), entries_.end(), 0.0);
    for (std::size_t i = 0; i < count_; ++i) sum -= entries_[i * count_ + i];
    return sum;
  }

 private:
  std::size_t count_;
  std::vector<double> entries_;  // the lower triangle
};

/// The logarithm of the mean of exp(-scale t^2H) over a step. Near 0, cubes of Gauss's nodes follow
/// the cusp.
double log_mean_decay(double hurst, double scale, double start, double length) {
  const bool is_near_cusp = start < length;
  const math::Rule& rule = is_near_cusp ? math::gauss_legendre<12>() : math::gauss_legendre<2>();
  double largest = 0;
  double sum = 0;
  for (const auto& [x, weight] : rule) {
    const double t = start + length * (is_near_cusp ? x * x * x : x);
    const double exponent = -scale * std::pow(t, 2 * hurst);
    if (sum == 0) largest = exponent;
    sum += weight * (is_near_cusp ? 3 * x * x : 1) * std::exp(exponent - largest);
  }
  return largest + std::log(sum);
}

/// The spot's skew comes from the integral over lags u of u^(H - 1/2) exp(-roughness u^2H), in the
/// unit of a step. This is what is lost at the lags 0 and 1 where a step's mean replaces u^2H.
double lost_leverage(double hurst, double roughness) {
  const double mean_within = 1 / ((2 * hurst + 1) * (hurst + 1));
  const double mean_across = mean_within * (std::exp2(2 * hurst + 1) - 1);
  const auto against = [&](double power, double mean) {
    return std::exp(roughness * (mean_within - power)) - std::exp(roughness * (mean_within - mean));
  };
  double lost = 0;
  for (const auto& [x, weight] : math::gauss_legendre<12>()) {
    const double lag = std::pow(x, 4);
    const double near = std::pow(lag, 2 * hurst);
    const double far = std::pow(1 + x, 2 * hurst);
    lost += weight * 4 * x * std::sqrt(near) *
            ((1 - lag) * against(near, mean_within) + lag * against(near, mean_across));
    lost += weight * std::sqrt(far / (1 + x)) * (1 - x) * against(far, mean_across);
  }
  return lost;
}

}  // namespace

std::vector<double> points_of(const std::vector<Span>& spans) {
  std::vector<double> points{0};
  for (const auto& [time, steps] : spans) {
    const double start = points.back();
    for (int k = 1; k < steps; ++k) points.push_back(start + (time - start) * k / steps);
    points.push_back(time);
  }
  return points;
}

double own_slope(const RoughBergomi& model, double length) {
  const double hurst = model.hurst();
  return model.eta() * std::sqrt(hurst / 2) * std::pow(length, hurst) /
         ((hurst + 0.5) * (hurst + 1.5));
}

Scheme::Scheme(const RoughBergomi& model, const std::vector<Span>& spans,
               const std::vector<CurveMeans>& means, double foresight)
    : model_(model) {
  // A step's deviation is neither so large that it leaves W' under half of its variance, nor so
  // small that the step's ratio is past a float's range.
  constexpr double kLogMostRatio = 25;
  const double hurst = model.hurst();
  const double rho_squared = model.rho() * model.rho();
  const double slope = model.eta() / 2 * std::sqrt(2 * hurst);  // of log sqrt(V), in the kernel
  double shortest = spans.back().time;
  for (std::size_t i = 0; i < spans.size(); ++i)
    shortest =
        std::min(shortest, (spans[i].time - (i > 0 ? spans[i - 1].time : 0)) / spans[i].steps);
  decays_ = power_as_decays(hurst, shortest, spans.back().time + foresight);

  MemoryCovariance covariance(decays_.size());
  double start = 0;
  double length = 0;
  for (const auto& [time, steps] : spans) {
    // Evenly spaced times share one row of weights, in spite of their rounding.
    if (const double wanted = (time - start) / steps; std::abs(wanted - length) > 1e-8 * wanted) {
      length = wanted;
      for (const auto& [rate, weight] : decays_) {
        const double loss = std::expm1(-rate * length);
        const double mean = mean_decay(rate, length);
        const double gain = slope / math::kLogTwo * weight * mean * std::sqrt(length);
        memories_.push_back({weight_of(mean), weight_of(gain), weight_of(loss)});
      }
    }
    const std::size_t first_memory = memories_.size() - decays_.size();
    const double own = own_slope(model, length);
    const double log_least_ratio =
        std::log(std::max(0.25, 2 * rho_squared / (1 + rho_squared)) * (1 + own * own));
    const std::size_t first_step = steps_.size();
    for (int k = 0; k < steps; ++k) {
      const CurveMeans& curve = means[steps_.size()];
      const double past = covariance.pass_step(&memories_[first_memory]);
      const double known = own * own + past * math::kLogTwo * math::kLogTwo;
      const double log_variance = std::log(curve.variance * length) - 2 * known;
      const double log_square =
          std::log(curve.volatility * curve.volatility * length) - known +
          2 * log_mean_decay(hurst, model.eta() * model.eta() / 8, start + k * length, length);
      const double log_ratio =
          std::max(std::min(log_variance - log_square, kLogMostRatio), log_least_ratio);
      steps_.push_back({weight_of((log_variance - log_ratio) / (2 * math::kLogTwo)),
                        weight_of(std::exp(log_ratio))});
      if (steps_.size() % 1024 == 0) runtime::checkpoint();
    }
    parts_.push_back(
        {first_step, first_memory, steps, time, length, own, covariance.variance_of_sum()});
    start = time;
  }
}

Run Scheme::run(std::size_t span) const {
  const Part& part = parts_[span];
  return {&steps_[part.first_step], &memories_[part.first_memory], part.steps,
          static_cast<int>(decays_.size()), part.own};
}

Ending Scheme::ending(std::size_t span, double variance) const {
  // All of it overshoots where the volatility falls, since the next order has the other sign.
  constexpr double kShareOfSkew = 0.75;
  const Part& part = parts_[span];
  const double hurst = model_.hurst();
  const double deviation = model_.eta() * std::pow(part.end, hurst) / (2 * math::kLogTwo);
  const double whole = std::max(deviation * deviation, part.known_variance);
  // The variance of Y's change over a short lag u is this times u^2H. Above 1/2 little is lost.
  const double variogram =
      2 * hurst * std::pow(std::tgamma(hurst + 0.5), 2) /
      (std::tgamma(2 * hurst + 1) * std::sin(math::kPi * std::min(hurst, 0.5)));
  const double in_step = model_.eta() * std::pow(part.length, hurst);
  const double roughness = std::min(in_step * in_step * variogram / 4, 30.0);
  return {std::log2(variance) / 2 - whole * math::kLogTwo, std::sqrt(whole - part.known_variance),
          kShareOfSkew * model_.rho() * in_step * std::sqrt(hurst / 2) *
              lost_leverage(hurst, roughness)};
}

std::vector<ShiftedStep> Scheme::shifted(const std::vector<double>& normals) const {
  constexpr double kMostExponent = 30;  // a shift that would pass it meets no price
  const double own = parts_[0].own;
  std::vector<double> state(memories_.size());
  std::vector<ShiftedStep> steps;
  steps.reserve(normals.size());
  for (const double normal : normals) {
    double exponent = own / math::kLogTwo * normal;
    for (std::size_t m = 0; m < state.size(); ++m) {
      exponent += memories_[m].read.wide * state[m];
      state[m] += memories_[m].loss.wide * state[m] + memories_[m].gain.wide * normal;
    }
    steps.push_back(
        {weight_of(std::exp2(std::min(exponent, kMostExponent))), weight_of(normal - own)});
  }
  return steps;
}

}  // namespace haarfbm::bergomi
