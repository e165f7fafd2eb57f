// What the chain's drivers ask of the vector kernels. docs/chain.md explains the quantities.
#pragma once

#include <cstdint>

#include "chain/descriptions.hpp"
#include "chain/state.hpp"
#include "runtime/machine/isa.hpp"
#include "runtime/output/sink.hpp"

namespace haarfbm::chain {

/// The steps that go through the kernels together. Tables are cut only between chunks.
inline constexpr int kChunkSteps = 16;
/// The steps whose decay is folded into their weights. A float has the range for only a few.
template <class Real>
inline constexpr int kFoldSteps = sizeof(Real) == sizeof(double) ? kChunkSteps : 4;
/// Memories are held this much smaller, which centres their growth in the range of a Real.
template <class Real>
inline constexpr double kHeadroom = sizeof(Real) == sizeof(double) ? 0x1p384 : 0x1p40;

/// How far the recursion for the gains has got. It starts as zeros.
struct Recursion {
  std::int64_t step;
  double elapsed;
  double variance;
  double forward[kMostMemories];
  double backward[kMostMemories];
  double unfolded[kMostMemories];  ///< what the rounding of earlier folds' decays has left over
  int rank;
  int turn;             ///< of the two memories of a brief part
  double last_kept;     ///< of the level, by the last step
  double last_contact;  ///< the brief part's covariance across it
  double* covariance;   ///< `memories` rows of whole vectors; unused by EvenSteps
};

/// A table is a run of chunks. A chunk has a row for each step, then each memory's decay over
/// each fold.
struct Layout {
  enum Field : std::uint8_t { kSpread, kOwnBrownian, kRootDuration, kReads };

  /// The last fields of a row, where the value is not the plain sum of the steps. It then loses a
  /// share of itself, and gains the step times a scale.
  enum LevelField : std::int8_t { kLevelLoss = -2, kStepScale = -1 };

  int memories;
  int normals;  ///< a step: 2 with the Brownian motion
  bool has_level_fields;
  bool is_single;  ///< whether the table and the paths' state hold floats
  int row;    ///< the fields; the reads; the gains; the Brownian motion's gains; the level's fields
  int chunk;  ///< its size in doubles, whatever it holds
};
/// Rows are written and read in whole vectors, so a table needs this much room after its end.
inline constexpr int kTableSlack = 8;

/// The rows of a table that are to be written next.
struct Segment {
  Layout layout;
  Recursion* recursion;
  const double* durations;  ///< of all steps, over the shortest; null on an even grid
  std::int64_t steps;
  double* table;
};

/// Some steps of some paths.
struct Stretch {
  const double* table;  ///< from the first step's chunk; null if each path has its own H
  Layout layout;
  std::int64_t first_step;
  int steps;
  State state;
  /// For each group: a vector for each step, then as many for the Brownian motion. If null, they
  /// are drawn.
  double* normals;
  bool is_mean;  ///< whether all normals are 0 instead
  /// Whether its one path is the caller's only one. Another kernel then serves, which rounds
  /// differently.
  bool is_alone;
  double brownian_scale;
};

/// Which of a key's bits a stretch's paths get.
struct Seeds {
  std::uint64_t key;
  std::int64_t first_path;
  std::uint64_t use;  ///< each gives others
  std::int64_t path_stride = 1;
};

/// Where a stretch is stored.
struct Storage {
  runtime::Quantity quantity;
  runtime::Sinks out;
  std::int64_t first_column;  ///< of the first step; columns before 0 are not written
};

struct Kernels {
  int lanes;  ///< of doubles
  void (*tabulate_even)(const EvenSteps& steps, const Segment& segment);
  void (*tabulate_uneven)(const UnevenSteps& steps, const Segment& segment);
  void (*tabulate_liouville)(const LiouvilleSteps& steps, const Segment& segment);
  void (*tabulate_varying)(const VaryingSteps& steps, const Segment& segment);
  /// Gives each path of a stretch new bits, from its first step on.
  void (*seed)(const Stretch& stretch, const Seeds& seeds);
  /// From normals to paths, which are stored where they are wanted.
  void (*colour)(const Stretch& stretch, const Storage& storage);
  /// In doubles, replaces the numbers in `normals` with their normals. They are values if the
  /// layout has the level's fields, and else increments.
  void (*whiten)(const Stretch& stretch);
};

}  // namespace haarfbm::chain

HAARFBM_DECLARE_KERNELS(chain::Kernels)
