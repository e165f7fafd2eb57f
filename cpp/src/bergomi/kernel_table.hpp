// What rough Bergomi's drivers ask of the vector kernels. docs/bergomi.md has the formulas.
#pragma once

#include <cstdint>

#include "chain/kernel_table.hpp"

namespace haarfbm::bergomi {

/// A draw of W has a twin, which is its mirror image. Each of the two has these vectors, in a state
/// that lies beside the chain's and whose first slots serve a stream of further normals.
enum Integral : std::uint8_t {
  kVariance,        ///< of V dt
  kMartingale,      ///< of sqrt(V) dW
  kCoarseVariance,  ///< the same two on every other point
  kCoarseMartingale,
  kHeldVolatility,  ///< at the coarse step's start
  kLogSpot,
  kIntegrals,
};
inline constexpr int kSlots = chain::kMemories + 2 * kIntegrals;

template <class Real>
struct StepWeights {
  Real volatility;  ///< at its start, where Y is 0
  Real duration;
  Real coarse_duration;  ///< 0 unless a coarse step begins with it
};

/// A task's paths, in whole tiles.
struct Paths {
  chain::State chain;  ///< its value is Y times the slope
  chain::State integrals;
  double slope;  ///< of log2 sqrt(V) in Y
  double rho;
};

/// Sums over draws, each a mean of the twins. The controls f and q have a mean of 0.
struct ControlSums {
  double f, q, ff, fq, qq;
};
struct PriceSums {
  double p, pp, pf, pq;
};
/// On the grid, and on every other point of it.
template <class Sums>
struct OnBothGrids {
  Sums grids[2];
};

struct Strike {
  double log;
  double level;
};

/// The options of one expiry. Each is priced out of the money: a call from the money up, else a
/// put.
struct Expiry {
  double mean_variance[2];  ///< the integral of the forward variance, on both grids
  const Strike* strikes;
  std::int64_t count;
  OnBothGrids<ControlSums>* controls;
  OnBothGrids<PriceSums>* prices;
};

inline constexpr int kRowsInTask = 128;
inline constexpr int kVixNodes = chain::kChunkSteps;

/// The VIX squared is the sum over nodes of weight 2^(shift + factor z).
struct VixLaw {
  double weights[kVixNodes];
  double shifts[kVixNodes];
  double factor[kVixNodes][kVixNodes];  ///< lower triangular
};

/// For one precision.
struct Calls {
  /// `weights` are the StepWeights of the stretch's steps.
  void (*integrate)(const chain::Stretch& stretch, const Paths& paths, const void* weights);
  /// Draws W' up to the time that has been reached, which is the `index`th to be observed. It gives
  /// the spot and the variance, for all lanes, and starts the integrals afresh.
  void (*observe)(const Paths& paths, std::int64_t index, double volatility, double* spots,
                  double* variances);
  /// Sets the sums over the first `draws` paths.
  void (*price)(const Paths& paths, int draws, const Expiry& expiry);
  /// Gives kRowsInTask draws for each law, from the same normals.
  void (*draw_vix)(const VixLaw* laws, std::int64_t count, std::uint64_t key,
                   std::int64_t first_path, double* out);
};

struct Kernels {
  Calls in_doubles;
  Calls in_floats;
};

/// Among the uses of a path's seed, these lie beyond any step.
inline constexpr std::uint64_t kUseForSpot = std::uint64_t{1} << 40;
inline constexpr std::uint64_t kUseForVix = kUseForSpot + 1;

}  // namespace haarfbm::bergomi

HAARFBM_DECLARE_KERNELS(bergomi::Kernels)
