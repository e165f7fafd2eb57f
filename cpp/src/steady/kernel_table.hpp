// What the steady filter's drivers ask of the vector kernels. These work on runs of blocks, which
// may follow each other in one path or lie side by side in several.
#pragma once

#include <cstdint>

#include "runtime/machine/isa.hpp"
#include "runtime/output/sink.hpp"

namespace haarfbm::steady {

inline constexpr int kBlockSteps = 16;
/// The memories and the level fit in so many blocks of normals.
inline constexpr int kStartBlocks = 8;
inline constexpr int kMostWidth = kStartBlocks * kBlockSteps;

/// A factor's weights for a whole block. A block has kBlockSteps `normals`, `width` memories as
/// they are at its start, and kBlockSteps `changes`: its values, had the level started at 0.
struct Weights {
  int memories;
  int width;                ///< above that, in whole vectors
  const double* pushes;     ///< for each normal, what it adds to the memories by the block's end
  const double* losses;     ///< of each memory, over a block
  const double* responses;  ///< for each normal and then each memory, what it adds to the changes
  const double* start;      ///< Factor::start, in rows of `width`
  double level_losses[kBlockSteps];  ///< by the end of each step
  double level_drops[kBlockSteps];   ///< within it
  double scale;
};

// A number has the same bits from a kernel and from a driver, since these two fuse nothing.

template <class Number>
inline __attribute__((always_inline)) Number value_from(Number change, Number loss, double level) {
  return (change - loss * level) + level;
}

template <class Number>
inline __attribute__((always_inline)) Number increment_from(Number change, Number before,
                                                            Number drop, double level) {
  return (change - before) - drop * level;
}

/// Where a block's normals lie among the key's.
struct BlockName {
  std::uint64_t cell;
  std::uint64_t path;
};

/// Steps [first, stop) of each block, which become one row of `out`.
struct Reading {
  const double* changes;
  const double* levels;
  int blocks;
  int first;
  int stop;
  runtime::Quantity quantity;
  runtime::Sink out;
};

struct Kernels {
  void (*draw)(std::uint64_t key, const BlockName* names, int blocks, double* normals);
  /// From the memories at each block's start to those at its end, block after block, so `to` may
  /// be `from` or some rows on. Without `from`, it finds only what the normals add.
  void (*push)(const Weights& weights, const double* normals, int blocks, const double* from,
               double* to);
  /// Finishes that for one path, whose first memories are followed by what each block adds.
  void (*carry)(const Weights& weights, int blocks, double* memories);
  void (*respond)(const Weights& weights, const double* normals, const double* memories, int blocks,
                  double* changes);
  /// From one more normal than there are memories, to stationary memories and then the level.
  void (*start)(const Weights& weights, const double* normals, double* state);
  void (*write)(const Weights& weights, const Reading& reading);
};

}  // namespace haarfbm::steady

HAARFBM_DECLARE_KERNELS(steady::Kernels)
