// What rough Bergomi's drivers ask of the vector kernels. docs/bergomi-method.md has the formulas.
#pragma once

#include <cstdint>

#include <haarfbm/common.hpp>

#include "chain/kernel_table.hpp"
#include "random/sobol.hpp"

namespace haarfbm::bergomi {

/// A coefficient for the kernels of both precisions.
struct Weight {
  double wide;
  float narrow;
};

/// One exponential of Y's kernel, over one step. Memories are in the units of log2 sqrt(V).
struct Memory {
  Weight read;  ///< its share in the step's mean
  Weight gain;  ///< from the step's normal
  Weight loss;
};
inline constexpr int kMostMemories = 72;

/// A step's deviation s is the weight of its normal in the integral of sqrt(V) dW.
struct Step {
  Weight log_deviation;   ///< to the base 2, where Y is 0
  Weight variance_ratio;  ///< the step's integral I of V, over s^2
};

/// Steps of one length.
struct Run {
  const Step* steps;
  const Memory* memories;
  int count;
  int memory_count;
  double own;  ///< the slope of log s in the step's own normal
};

/// A task's paths between two times. They lie in `state`, whose first slots serve their normals.
struct Paths {
  chain::State state;
  std::int64_t drawn;  ///< normals, of each path
  double rho;
};
inline constexpr int kRowsInTask = 128;

/// What a run's steps leave out, and its end draws.
struct Ending {
  /// There, log2 sqrt(V) is the sum of the memories, this mean, and a normal times `rest`.
  double mean;
  double rest;
  /// The rest of log S has a third cumulant of 6 times this, times the steps' sum of s I.
  double skew;
};

/// Each grid has half the steps of the last.
inline constexpr int kGrids = 3;
/// The first Haar coefficients of W, whose law importance sampling changes.
inline constexpr int kLeading = 8;
/// The number of points in a call is a multiple of this.
inline constexpr int kPointsAtOnce = 64;

/// What a shift of the leading coefficients does to a step.
struct ShiftedStep {
  Weight factor;  ///< on its deviation
  Weight normal;  ///< is added to its normal
};

/// Sums over points, each with its weight. An option's value is in units of its strike.
struct Sums {
  double values[kGrids];
  double chances[kGrids];    ///< of exercise
  double densities[kGrids];  ///< of log S at the strike, times sqrt(2 pi)
  /// Of the value's derivative in the forward's logarithm, times the sum over steps of s (x^2 - 1),
  /// where x is the coefficient that splits the step. Its mean is 0.
  double splits[kGrids];
  double squares;  ///< of the values on the finest grid
};
/// Sums of the leading coefficients before their shift: plain, and times the finest grid's value.
struct Moments {
  double plain[kLeading];
  double weighted[kLeading];
};

/// One option, and the law from which its points are drawn.
struct Target {
  double log_strike;
  bool is_call;
  /// With the spot as numeraire, the option is on 1 / S, and the volatility feeds into W's drift.
  bool is_in_shares;
  double log_scale;  ///< to the base 2, of a factor on every weight
  Weight shifts[kLeading];
  const ShiftedStep* steps[kGrids];
};

/// Options of one expiry, on the same points.
struct Pricing {
  Run grids[kGrids];
  int grid_count;
  double rho;
  double widths[kLeading];  ///< the deviations of the leading coefficients
  double log_volume;        ///< to the base 2, of their product
  const Target* targets;
  int count;
};

inline constexpr int kVixNodes = chain::kChunkSteps;

/// The VIX squared is the sum over nodes of weight 2^(shift + factor z).
struct VixLaw {
  double weights[kVixNodes];
  double shifts[kVixNodes];
  double factor[kVixNodes][kVixNodes];  ///< lower triangular
};

/// The VIX at a run's end. Each node's exponent also reads the memories, and the normal of the rest
/// of V. So `law` has only the covariance that those leave.
struct PathVix {
  VixLaw law;
  double with_variance[kVixNodes];
  const double* reads;  ///< a row for each node, and a column for each memory
};

/// Of a task's paths at one time.
struct PathValues {
  double spots[kRowsInTask];
  double variances[kRowsInTask];
  double gains[kRowsInTask];  ///< the variance's integral over the run
  double vixes[kRowsInTask];
};

/// For one precision.
struct Calls {
  /// Adds to the sums of each target, and to the first one's moments unless they are null.
  void (*price)(const Pricing& pricing, const random::Points& points, Sums* sums, Moments* moments);
  /// Takes the paths through a run, and gives their values at its end, for all lanes. `vix` may be
  /// null.
  void (*advance)(Paths& paths, const Run& run, const Ending& ending, const PathVix* vix,
                  PathValues& values);
  /// Gives kRowsInTask draws for each law, from the same normals.
  void (*draw_vix)(const VixLaw* laws, std::int64_t count, std::uint64_t key,
                   std::int64_t first_path, double* out);
};

struct Kernels {
  Calls in_doubles;
  Calls in_floats;
};

const Calls& calls_for(Precision precision);

/// Among the uses of a path's seed, these lie beyond any step.
inline constexpr std::uint64_t kUseForSpot = std::uint64_t{1} << 40;
inline constexpr std::uint64_t kUseForVix = kUseForSpot + 1;

}  // namespace haarfbm::bergomi

HAARFBM_DECLARE_KERNELS(bergomi::Kernels)
