#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <type_traits>
#include <utility>
#include <vector>

#include <haarfbm/common.hpp>
#include <haarfbm/sampler.hpp>

namespace haarfbm {

/// The forward variance: a number, or a function of time. It is called on the caller's thread.
struct ForwardVariance {
  /// Fills in the variance at each of the times.
  using Curve = std::function<void(Numbers times, double* variances)>;

  ForwardVariance(double flat) : constant(flat) {}
  ForwardVariance(Curve at_times) : curve(std::move(at_times)) {}
  template <class Function,
            class = std::enable_if_t<std::is_invocable_r_v<double, const Function&, double>>>
  ForwardVariance(Function of_time)
      : curve([of_time](Numbers times, double* variances) {
          for (std::size_t i = 0; i < times.count; ++i) variances[i] = of_time(times.data[i]);
        }) {}

  double constant = 0;
  Curve curve;
};

struct GridOptions {
  /// The grid holds every time asked for, and no step before a time T is longer than T / steps.
  std::int64_t steps = 256;
  /// If it is not null, it counts the draws that are done.
  std::atomic<std::int64_t>* progress = nullptr;
};

struct OptionPrice {
  double call;
  double put;
  double standard_error;  ///< of either
  /// These three are NaN where the price has no implied volatility.
  double implied_volatility;
  double volatility_standard_error;
  double grid_change;  ///< the implied volatility, less that on every other point of the same paths
  /// The draws' mean spot is many standard errors from 1, so this price may be as far off.
  bool misses_forward;
};

/// V(t) = xi(t) exp(eta Y(t) - eta^2 t^2H / 2), with Y the Riemann-Liouville process of W, and
/// dS / S = sqrt(V) (rho dW + sqrt(1 - rho^2) dW'), from S(0) = 1. For one key and grid, every
/// result is smooth in the parameters, and none depends on the threads.
class HAARFBM_API RoughBergomi {
 public:
  RoughBergomi(double hurst, double eta, double rho, ForwardVariance xi,
               Precision precision = Precision::doubles);

  double hurst() const { return hurst_; }
  double eta() const { return eta_; }
  double rho() const { return rho_; }
  const ForwardVariance& xi() const { return xi_; }
  Precision precision() const { return precision_; }

  /// A row for each path, and a column for each time. Either output may be left empty.
  void sample(Numbers times, const Draw& draw, AnyRows spot, AnyRows variance,
              const GridOptions& grid = {}, const Execution& execution = {}) const;

  /// European options, one for each log-strike. There are as many expiries, or one for all. The
  /// draw's paths are those of W; each also serves as its own antithetic twin.
  std::vector<OptionPrice> options(Numbers expiries, Numbers log_strikes, const Draw& draw,
                                   const GridOptions& grid = {},
                                   const Execution& execution = {}) const;

  /// The root of the mean forward variance over [expiry, expiry + window], with a column for each
  /// expiry. Each column has the exact law. They share their normals, so a row is not a path.
  void vix(Numbers expiries, const Draw& draw, AnyRows out, double window = 1.0 / 12,
           const Execution& execution = {}) const;

 private:
  double hurst_;
  double eta_;
  double rho_;
  ForwardVariance xi_;
  Precision precision_;
};

}  // namespace haarfbm
