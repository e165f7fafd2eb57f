// What the chain's drivers ask of the vector kernels. docs/chain.md explains the quantities.
#pragma once

#include <cstdint>

#include "runtime/machine/isa.hpp"
#include "runtime/output/sink.hpp"

namespace haarfbm::chain {

/// Enough for a shortest step of 2^-60 of the length, in whole vectors.
inline constexpr int kMostMemories = 112;
/// The steps whose decay is folded into their weights. Work is cut only between chunks.
inline constexpr int kChunkSteps = 16;
/// Memories are held this much smaller, which centres their growth in the range of a double.
inline constexpr double kHeadroom = 0x1p384;

enum class Family : std::uint8_t { fbm_on_grid, fbm, liouville, liouville_with_brownian };

/// Memories for unit steps that serve every H: Chebyshev nodes for the slow rates, then a lattice.
/// Past the last memory all is 0.
struct SharedRates {
  static constexpr int kNodes = 14;
  static constexpr int kSlowRates = 72;
  static constexpr int kDegrees = 28;
  static constexpr int kMost = 72;  ///< enough for 2^20 steps, in whole vectors

  int memories;
  double spacing;  ///< of the lattice's logarithms
  double edge;     ///< its rate at rung 0, where the nodes end
  double rates[kMost];
  double decays[kMost];
  double losses[kMost];  ///< 1 - decay, with its own digits
  double chunk_decays[kMost];
  double rungs[kMost];                 ///< a rate's place on the lattice, or 0 for a node
  double slow_shares[kSlowRates][16];  ///< of the lattice's rate at rung -k, in each node but 0
  double over_step[kDegrees][kMost];   ///< the Legendre coefficients of each exponential
};

/// A law, in its own unit of time. Past the last memory, rates are 1 and all else is 0.
struct Model {
  Family family;
  int memories;
  double hurst;
  const double* durations;  ///< of the steps, over the shortest; null on an even grid
  double shortest;          ///< that step, in the unit
  double rates[kMostMemories];
  double weights[kMostMemories];

  // fBm on a grid.
  double decays[kMostMemories];
  double step_variance;

  // Riemann-Liouville. The last memory is the kernel's spike, which ends within the shortest step.
  double length;
  double losses_over_length[kMostMemories];
  double spike_mass;
  double spike_square;
  double spike_missed[kMostMemories];  ///< its integral against 1 - exp(-rate lag)

  // Riemann-Liouville with one H for each unit step. Its steps give values, not increments.
  const double* hursts;
  const SharedRates* shared_rates;
  bool is_wide;  ///< whether the covariance needs two doubles an entry
};

/// How far the recursion for the gains has got. It starts as zeros.
struct Recursion {
  std::int64_t step;
  double elapsed;
  double variance;
  double forward[kMostMemories];
  double backward[kMostMemories];
  int rank;
  double* covariance;  ///< `memories` rows of whole vectors; unused on a grid of fBm
};

/// A table is a run of chunks. A chunk has a row for each step, then each memory's decay over it.
struct Layout {
  enum Field : std::uint8_t { kSpread, kOwnBrownian, kRootDuration, kReads };

  int memories;
  int normals;  ///< a step: 2 with the Brownian motion
  int row;      ///< the fields; the reads; the gains; with the Brownian motion, its gains
  int chunk;
};
/// Rows are written in whole vectors, so a table needs this much room after its end.
inline constexpr int kTableSlack = 8;

/// Paths go in groups, one to a lane. A group's state is these vectors, then one for each memory.
enum Slot : std::uint8_t { kScale = 0, kValue = 1, kBrownianValue = 2, kStream = 3, kMemories = 6 };
/// With one H a path, the state has kVariance and then these, for each memory, after its memories.
enum OwnSlot : std::uint8_t { kDecay, kForward, kBackward, kOwnSlots };

/// Some steps of some paths.
struct Stretch {
  const double* table;  ///< from the first of these steps; null if each path has its own H
  Layout layout;
  std::int64_t first_step;
  int steps;
  int paths;
  double* state;  ///< aligned to 64 bytes
  int slots;      ///< vectors in a group's state
  /// For each group: a vector for each step, then as many for the Brownian motion. If null, they
  /// are drawn.
  double* normals;
  double brownian_scale;
  /// Where the steps give values, not increments: the scale of each of them. Else null.
  const double* value_scales;
  runtime::Quantity quantity;
  runtime::Sinks out;
  std::int64_t first_column;  ///< of the first step; columns before 0 are not written
};

struct Kernels {
  int lanes;
  /// Writes the table of the next steps.
  void (*tabulate)(const Model& model, const Layout& layout, Recursion& recursion,
                   std::int64_t steps, double* table);
  /// Gives each path of a stretch its stream of bits.
  void (*seed)(const Stretch& stretch, std::uint64_t key, std::int64_t first_path);
  /// From normals to paths.
  void (*colour)(const Stretch& stretch);
  /// Replaces the increments in `normals`, which are unscaled, with their normals.
  void (*whiten)(const Stretch& stretch);
};

}  // namespace haarfbm::chain

namespace haarfbm::runtime {

template <>
const chain::Kernels& compiled_for<chain::Kernels, Isa::baseline>();
template <>
const chain::Kernels& compiled_for<chain::Kernels, Isa::avx2>();
template <>
const chain::Kernels& compiled_for<chain::Kernels, Isa::avx512>();

}  // namespace haarfbm::runtime
