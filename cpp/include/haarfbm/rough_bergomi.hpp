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

/// The forward variance: a number, constant pieces, or a function of time. A function is called on
/// the caller's thread.
struct HAARFBM_API ForwardVariance {
  /// Fills in the variance at each of the times.
  using Curve = std::function<void(Numbers times, double* variances)>;

  ForwardVariance(double flat) : constant(flat) {}
  ForwardVariance(Curve at_times) : curve(std::move(at_times)) {}
  template <class Function,
            class = std::enable_if_t<std::is_invocable_r_v<double, const Function&, double>>>
  ForwardVariance(Function of_time)
      : curve([of_time](Numbers t, double* out) {
          for (std::size_t i = 0; i < t.count; ++i) out[i] = of_time(t.data[i]);
        }) {}
  /// Each variance holds up to its time, that time included. The last goes on for ever.
  ForwardVariance(std::vector<double> ascending_times, std::vector<double> their_variances);

  std::vector<double> at(Numbers t) const;
  /// Its integral from 0 to each t.
  std::vector<double> total(Numbers t) const;

  double constant = 0;
  Curve curve;
  std::vector<double> times;
  std::vector<double> variances;
};

struct GridOptions {
  /// No step before a time T is longer than T / steps. 0 leaves it to the call: paths take 256.
  std::int64_t steps = 0;
  /// If it is not null, it counts the draws that are done, or the options if the call picks the
  /// draws.
  std::atomic<std::int64_t>* progress = nullptr;
  /// For `options`, where it picks the draws: the error to reach in each implied volatility.
  double tolerance = 5e-4;
};

/// Whether an option has an implied volatility, and if not, why.
enum class PriceStatus : std::uint8_t {
  priced,
  too_small,      ///< below 1e-55, and given as 0
  at_bound,       ///< within its error of the spot or the strike
  too_few_draws,  ///< a handful of draws make up the price
  too_few_steps,  ///< the variance moves too far within a step
};

/// Unless it is `priced`, the volatility's three numbers are NaN, and unless it is `too_small`, all
/// are.
struct OptionPrice {
  double call;
  double put;
  double standard_error;  ///< of either
  double implied_volatility;
  double volatility_standard_error;
  double grid_change;  ///< an estimate of the bias that the grids leave in the implied volatility
  PriceStatus status;
  double delta;  ///< the call's derivative in the forward, at a fixed strike
  double gamma;  ///< and its second
};

/// Where `simulate` writes, with a row for each path and a column for each time. Any may be left
/// empty.
struct SimulatedRows {
  AnyRows spot;
  AnyRows variance;
  AnyRows integrated_variance;  ///< from time 0
  AnyRows vix;
};

/// V(t) = xi(t) exp(eta Y(t) - eta^2 t^2H / 2), with Y the Riemann-Liouville process of W, and
/// dS / S = sqrt(V) (rho dW + sqrt(1 - rho^2) dW'), from S(0) = 1. For one key and number of draws,
/// every result is smooth in the parameters. None depends on the threads.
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
              const GridOptions& grid = {}, const Execution& execution = {}) const {
    simulate(times, draw, {spot, variance, {}, {}}, 1.0 / 12, grid, execution);
  }
  /// The same, with the variance's integral and the VIX of those paths. The paths change where the
  /// VIX is asked for.
  void simulate(Numbers times, const Draw& draw, const SimulatedRows& out,
                double vix_window = 1.0 / 12, const GridOptions& grid = {},
                const Execution& execution = {}) const;

  /// European options in the continuous-time model, one for each log-strike. There are as many
  /// expiries, or one for all. It picks the steps and the draws that reach the tolerance.
  std::vector<OptionPrice> options(Numbers expiries, Numbers log_strikes, std::uint64_t key,
                                   const GridOptions& grid = {},
                                   const Execution& execution = {}) const {
    return options(expiries, log_strikes, Draw{key, 0, 0}, grid, execution);
  }
  /// The same from at least the draw's number of paths, unless that is 0. Each `first` gives
  /// independent ones.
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

/// The volatility at which Black's formula gives this price, which is not discounted. It is 0 at
/// the intrinsic value, and NaN below that, from the price's upper bound on, and for any NaN.
HAARFBM_API double implied_volatility(double price, double forward, double strike, double expiry,
                                      bool is_put = false);

}  // namespace haarfbm
