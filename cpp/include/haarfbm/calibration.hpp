// Rough Bergomi, fitted to a market's implied volatilities.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <set>
#include <vector>

#include <haarfbm/common.hpp>
#include <haarfbm/rough_bergomi.hpp>

namespace haarfbm {

/// Columns with a row for each quote, in any order. A row with a NaN, or a bid of 0, is left out.
struct Quotes {
  Numbers expiries;  ///< in years
  Numbers strikes;
  Numbers forwards;
  Numbers bid;              ///< implied volatilities, as fractions
  Numbers ask{nullptr, 0};  ///< if it is empty, `bid` is the mid
  /// Each multiplies its residual. If it is empty, they are Black's vegas, scaled so that each
  /// expiry counts the same, and so that quotes of one option count as one.
  Numbers weights{nullptr, 0};
};

struct CalibrationOptions {
  /// What is given is held. A fitted xi has a constant piece for each expiry.
  std::optional<double> hurst;
  std::optional<double> eta;
  std::optional<double> rho;
  std::optional<ForwardVariance> xi;
  /// The search begins at its H, eta and rho.
  std::optional<RoughBergomi> start;
  /// The least number of draws behind each price.
  std::int64_t draws = 16384;
  /// If it is not null, it rises from 0 to 100.
  std::atomic<std::int64_t>* progress = nullptr;
};

/// A reason to doubt a calibration.
enum class CalibrationFinding : std::uint8_t {
  crossed_quotes,   ///< some bids are above their asks, and those quotes are left out
  outlying_quotes,  ///< the neighbours of some quotes contradict them, and they are left out
  unpriced_quotes,  ///< the model has no volatility for some quotes, which are left out
  hurst_undetermined,
  eta_undetermined,
  rho_undetermined,
  hurst_at_bound,
  eta_at_bound,
  rho_at_bound,
  calendar_arbitrage,  ///< the quotes ask for a negative forward variance, so a piece is at its
                       ///< floor
  misfit,              ///< `rmse` is over a tenth of the mean volatility
  not_converged
};
inline constexpr int kCalibrationFindings = 12;
HAARFBM_API const char* name_of(CalibrationFinding finding);

struct Calibration {
  RoughBergomi model;
  /// For each row: whether it counted, the model's volatility, and that less the mid. Both numbers
  /// are NaN where it did not count.
  std::vector<bool> used;
  std::vector<double> fitted;
  std::vector<double> residuals;
  double rmse;  ///< of the residuals, with their weights
  std::set<CalibrationFinding> findings;
};

/// Least squares in the implied volatility, on the prices of the continuous-time model.
HAARFBM_API Calibration calibrate(const Quotes& quotes, std::uint64_t key,
                                  const CalibrationOptions& options = {},
                                  const Execution& execution = {});

}  // namespace haarfbm
