// A power of time as a short sum of exponentials. docs/chain.md has the method.
#pragma once

#include <cstdint>
#include <vector>

namespace haarfbm::law {

/// Of the logarithms of the rates, before they are thinned out. The error is exp(-pi^2 / kSpacing).
inline constexpr double kSpacing = 0.36;
/// No lag can tell apart the rates below this, over the length.
inline constexpr double kSlowest = 2e-5;
/// The kernels have room for one more.
inline constexpr int kMostTerms = 111;

/// How closely a few memories must follow a law: to 1e-4, to 1e-8, or closer still.
enum class Detail : std::uint8_t { floats, sampling, kriging };

/// It adds mass (1 - exp(-rate lag)) to half the variogram.
struct Term {
  double rate;
  double mass;
};

/// The rates fastest / exp(spacing j), down to `slowest`.
struct Rungs {
  /// The same rungs, with more above them if they end below `rate`.
  Rungs up_to(double rate) const;

  double slowest;
  double fastest;
  double spacing = kSpacing;
};

/// Terms whose rates descend. The last stands for all slower ones too.
struct Lattice {
  std::vector<Term> terms;
  double nugget = 0;  ///< the mass of all faster ones
  double white = 0;   ///< see Mixture; the terms are smooth if their masses are negative
};

/// For the masses `factor` rate^-power a unit of the rate's logarithm, with a power below 2.
/// The nugget is right only for a power above 0.
Lattice power_lattice(double factor, double power, const Rungs& rungs);

/// A memory that loses the share `loss` = 1 - exp(-rate) in a unit of time. Its `mass` is what it
/// adds to the covariance of two unit steps that touch.
struct Memory {
  double loss;
  double mass;
};

double rate_of(const Memory& memory);

/// 1 - (1 - loss)^steps, without cancellation.
double loss_over(double loss, std::int64_t steps);

/// What they add to the covariances of all pairs among so many unit steps.
double sum_over_pairs(const std::vector<Memory>& memories, std::int64_t steps);

/// The best `count` memories to stand for these, whose masses have one sign, at whole lags up to
/// `length`. It gives none if all masses are 0.
std::vector<Memory> thinned(const std::vector<Memory>& memories, double length, int count,
                            Detail detail);

/// How many memories put their rates `spacing` apart. The error is about 6 exp(-pi^2 / spacing).
int memory_count(double length, double spacing);

/// The H whose law stands in where H is too near 0 or 1 for doubles. Their correlations differ by
/// less than the chain's own error.
double workable(double hurst);

}  // namespace haarfbm::law
