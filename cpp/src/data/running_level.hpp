#pragma once

#include <cmath>

namespace haarfbm::data {

/// An unknown level is estimated from the values so far, which leaves the residuals independent.
class RunningLevel {
 public:
  /// From the next innovations of a constant and of the data. The first residual means nothing.
  double residual(double of_constant, double of_data) {
    const double found = squares_ == 0 ? of_data
                                       : (of_data - of_constant * (products_ / squares_)) /
                                             std::sqrt(1 + of_constant * (of_constant / squares_));
    squares_ += of_constant * of_constant;
    products_ += of_constant * of_data;
    return found;
  }

 private:
  double squares_ = 0;
  double products_ = 0;
};

}  // namespace haarfbm::data
