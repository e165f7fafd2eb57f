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

/// Of a law in the filter.
inline constexpr int kMostMemories = 48;
/// A prior has so many weights along H, and then along the distortion.
inline constexpr int kPriorHursts = 16;
inline constexpr int kDistortions = 16;

/// One track, whose covariance is factored for each cell. The cells lie across the lanes.
struct DenseTrack {
  std::int64_t steps;
  int columns;
  const std::int64_t* frames;
  const double* changes;      ///< as in Track
  const double* error_sizes;  ///< or null
  /// Whether a variogram lists the pairs of points (i, j >= i) row by row, and not the lags.
  bool is_by_pair;
};

struct DenseCells {
  int count;
  const double* const* variograms;  ///< by the lag
  const double* error_variances;
  /// For the filter: the number of memories, a step's variance, and then each memory's loss and
  /// mass, as in law::Grid. The first is lost at once.
  const double* const* memories;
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
  /// For a longer track on whole frames, and laws that do not revert.
  void (*whiten_filtered)(const DenseTrack& track, const DenseCells& cells, const Whitening& out);
  /// Of fBm's means over an exposure, in place of lags that are 0 or at least 1. They come in whole
  /// runs.
  void (*fbm_variogram)(double hurst, double exposure, double* lags, std::int64_t count);
  /// Adds `left' right` to `out`. All three have rows of one width, which is whole runs.
  void (*add_products)(const double* left, const double* right, std::int64_t rows, int width,
                       double* out);
  /// From each track's likelihood in rows of H and columns of distortion, and the weights of both,
  /// to its posterior masses along both. It returns the sum of the tracks' log-likelihoods.
  double (*marginalise)(const double* likelihoods, std::int64_t count, const double* weights,
                        double* masses);
  void (*weigh)(const Weighing& weighing);
  /// Sets the masses, whose sum is 1, and returns the largest of the logarithms.
  double (*normalise)(const double* log2_weights, int count, double* masses);
  double (*log2_median)(const CellMixture& mixture);
};

}  // namespace haarfbm::tracks

HAARFBM_DECLARE_KERNELS(tracks::Kernels)
