// A power of time as a short sum of exponentials. docs/chain.md has the method.
#pragma once

#include <vector>

namespace haarfbm::chain {

/// Of the logarithms of the rates, before they are thinned out. The error is exp(-pi^2 / kSpacing).
inline constexpr double kSpacing = 0.36;

/// A memory that loses the share `loss` = 1 - exp(-rate) in a unit of time. Its `mass` is its
/// weight in the sum, times (loss / rate)^2: what it adds between two unit steps that touch.
struct Memory {
  double loss;
  double mass;
};

/// t^-alpha for lags up to `length`, as `count` memories. They stand for the rates
/// fastest / e^(kSpacing j), j = 0, 1, ..., and for one that loses all and has `instant_mass`.
std::vector<Memory> power_as_memories(double alpha, double length, int count, double fastest,
                                      double instant_mass);

/// How many memories put their rates `spacing` apart. The error is about 6 exp(-pi^2 / spacing).
int memory_count(double length, double spacing);

/// The H whose law stands in where H is too near 0 or 1 for doubles. Their correlations differ by
/// less than the chain's own error.
double workable(double hurst);

}  // namespace haarfbm::chain
