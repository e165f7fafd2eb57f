// From one pillar's prices on three grids to the smile of the continuous-time model there.
#pragma once

#include <array>

#include "bergomi/expiry.hpp"
#include "bergomi/implied_volatility.hpp"

namespace haarfbm::bergomi {

inline constexpr int kScramblings = 16;
template <class T>
using ByScrambling = std::array<T, kScramblings>;

/// Extrapolation leaves about this share of what it corrects.
inline constexpr double kShareLeft = 1.0 / 8;

struct PillarEstimate {
  PriceStatus status = PriceStatus::too_small;
  SmilePoint mean{};
  ByScrambling<SmilePoint> departures{};  ///< from that
  double standard_error = 0;
  double correction = 0;  ///< what extrapolation added to the finest grid's deviation
  double bias = 0;        ///< an estimate of what the grids leave in the deviation
  double bias_error = 0;  ///< the standard error of that
};

/// Each scrambling's sums are over so many points.
PillarEstimate estimate_pillar(const Expiry& expiry, const Grids& grids, const Aim& aim,
                               const ByScrambling<Sums>& sums, double points);

/// Of the mean deviation.
double standard_error_of(const ByScrambling<SmilePoint>& departures);

}  // namespace haarfbm::bergomi
