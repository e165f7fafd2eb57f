// What the path's drivers ask of the vector kernels.
#pragma once

#include <cstdint>

#include "path/tables/tables.hpp"
#include "random/counter.hpp"
#include "runtime/machine/isa.hpp"
#include "runtime/output/sink.hpp"

namespace haarfbm::path {

using runtime::Quantity;
using runtime::Sink;
using runtime::Sinks;

/// Past this many cells in a step, a descent to each point is quicker than walking them all.
inline constexpr std::int64_t kLongestStride = 128;

/// A batch of paths on [0, 1].
struct Tree {
  const Tables* tables;
  std::uint64_t key;
  std::int64_t first;
  std::int64_t paths;
  bool has_past;          ///< false for Riemann-Liouville, whose noise before time 0 is zero
  double scale;           ///< c span^H
  double brownian_scale;  ///< span^(1/2)
};

/// Cells start, ..., stop - 1 of a level, which go to columns 0, 1, ...
struct CellRange {
  int level;
  std::int64_t start;
  std::int64_t stop;
};

/// A grid, cut into blocks of 2^block_height leaves that are aligned to absolute indices. A unit
/// is one block of one path, and each lane walks one unit at a time.
struct GridWalk {
  Tree tree;
  CellRange cells;
  Quantity quantity;
  Sinks out;
  int block_height = 0;
  std::int64_t first_block = 0;
  std::int64_t blocks = 0;
};

/// A time above 0: the right end of a cell.
struct Position {
  int level;
  std::int64_t cell;
};

struct Query {
  std::int64_t path;
  Position position;
};

/// Both numbers refer to the position's ancestor on the origin level.
struct Reading {
  double since_origin;
  double across_origin;
};

/// Ten normals, and their weights in the path and the Brownian motion at one time.
struct Summand {
  random::Stream stream;
  int level;
  std::int64_t cell;
  int slot;     ///< where the normals are kept for later times
  bool is_new;  ///< whether the slot holds other normals so far
  double path[kState];
  double brownian[kState];
};

/// The summands of time i end before ends[i].
struct WeightedTimes {
  const Summand* summands;
  const int* ends;
  int times;
  int slots;
};

struct Tally;
/// Adds to a tally, if there is one, and lets the call be interrupted.
void report(Tally* tally, double share_of_path);

/// A grid to be searched.
struct Search {
  Tree tree;
  bool of_brownian;
  int level;            ///< of the finest cells
  std::int64_t stride;  ///< cells in a step of the grid
  std::int64_t steps;
  double horizon;
  double span;
  double drift;
  double deviation = 0;        ///< of the process about the root's chord
  double safe_deviations = 0;  ///< how far from a chord it may be, for all that the search cares
  Tally* tally = nullptr;
};

struct Goal {
  enum Kind : std::uint8_t { kExit, kMaximum, kMinimum };

  Kind kind;
  double lower;
  double upper;
};

/// A grid point, or -1 for none.
struct Found {
  std::int64_t point;
  double value;
};

/// The Haar normals of a part below one cell, and those of the ancestors that it is first under.
struct HaarSubtree {
  int part;
  int level;
  std::int64_t index;
  std::int64_t terms;
};

struct Kernels {
  int lanes;
  void (*walk_grid)(const GridWalk& walk, std::int64_t first_unit, std::int64_t stop_unit);
  /// No query may lie above the origin level.
  void (*descend)(const Tree& tree, const Query* queries, int count, int origin_level,
                  Reading* path, Reading* brownian);
  void (*sum_weighted)(const Tree& tree, const WeightedTimes& weights, const Sinks& out);
  Found (*find)(const Search& search, const Goal& goal, std::int64_t path);
  /// Rows of terms + 1 numbers, or of ten for part 3.
  void (*haar_normals)(const Tree& tree, const HaarSubtree& subtree, double* rows);
};

}  // namespace haarfbm::path

HAARFBM_DECLARE_KERNELS(path::Kernels)
