// What the drivers for tracks ask of the vector kernels. docs/data-method.md has the method.
#pragma once

#include <cstdint>

#include "runtime/machine/isa.hpp"

namespace haarfbm::tracks {

/// The kernels take cells in whole runs of so many. The arrays' ends are padded.
inline constexpr int kCellsInRun = 8;
/// A posterior's grid has a multiple of 32 cells, and at most so many.
inline constexpr int kMostCells = 512;
inline constexpr int kMostAxes = 3;
/// Of a track's frames, for `whiten_alike`.
inline constexpr int kMostMissing = 24;

/// One short track, whose covariance is factored for each cell. The cells lie across the lanes.
struct DenseTrack {
  int steps;
  int columns;
  const std::int64_t* frames;
  const double* changes;      ///< as in Track
  const double* error_sizes;  ///< or null
};

struct DenseCells {
  int count;
  const double* const* variograms;  ///< by the lag
  const double* error_variances;
};

/// For each cell.
struct Whitening {
  double* log2_determinants;
  double* squares;      ///< of the standardised innovations
  double* innovations;  ///< of the first cell alone, laid out as the changes; or null
};

/// One track's cells, on the way to its posterior. Logarithms are to the base 2.
struct Weighing {
  int count;
  double half_axes;
  double freedom;
  const double* log2_determinants;
  const double* squares;
  const double* log2_priors;
  const double* log2_signals;  ///< the variance that goes with known errors; null if it is free
  double* log2_weights;
  double* log2_centres;  ///< of the signal's variance
};

/// A mixture of narrow laws, one for each cell, of a quantity's logarithm.
struct CellMixture {
  int count;
  const double* masses;  ///< whose sum is 1
  const double* log2_centres;
  const double* log2_offsets;
  const double* sharpness;  ///< 1 over the least width of its cube root, relative
  double variance;          ///< of the cube root of a chi-squared over its freedom
};

struct Kernels {
  void (*whiten_dense)(const DenseTrack& track, const DenseCells& cells, const Whitening& out);
  /// For tracks of one span and with equal errors. The cells come in sixteens, and the results
  /// have a row for each track.
  void (*whiten_alike)(const DenseTrack* tracks, int count, const DenseCells& cells,
                       const Whitening& out);
  void (*weigh)(const Weighing& weighing);
  /// Sets the masses, whose sum is 1, and returns the largest of the logarithms.
  double (*normalise)(const double* log2_weights, int count, double* masses);
  double (*log2_median)(const CellMixture& mixture);
};

}  // namespace haarfbm::tracks

HAARFBM_DECLARE_KERNELS(tracks::Kernels)
