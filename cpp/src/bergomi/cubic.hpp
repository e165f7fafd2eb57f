// Hermite's cubic, from the values and the slopes at the ends of an interval.
#pragma once

#include "bergomi/implied_volatility.hpp"

namespace haarfbm::bergomi {

class Cubic {
 public:
  Cubic(double width, double low, double low_slope, double high, double high_slope)
      : low_(low),
        slope_(low_slope),
        square_((3 * (high - low) / width - 2 * low_slope - high_slope) / width),
        cube_((low_slope + high_slope - 2 * (high - low) / width) / (width * width)) {}

  /// At x past the low end.
  double value(double x) const { return low_ + x * (slope_ + x * (square_ + x * cube_)); }
  double slope(double x) const { return slope_ + x * (2 * square_ + 3 * x * cube_); }
  double bend(double x) const { return 2 * square_ + 6 * x * cube_; }

 private:
  double low_;
  double slope_;
  double square_;
  double cube_;
};

/// The implied variance between two strikes. Far from the money it is nearly a line.
inline Cubic variance_between(double width, const SmilePoint& low, const SmilePoint& high) {
  return {width, low.deviation * low.deviation, 2 * low.deviation * low.slope,
          high.deviation * high.deviation, 2 * high.deviation * high.slope};
}

}  // namespace haarfbm::bergomi
