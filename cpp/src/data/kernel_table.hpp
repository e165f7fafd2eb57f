// What the drivers for data ask of the vector kernels. docs/data-method.md explains the quantities.
//
// Observations are numbered from 0 to K. Step g runs from observation g - 1 to observation g, and
// gap g is the time that it covers; gaps 0 and K + 1 lie before and after all observations.
#pragma once

#include <cstdint>

#include "chain/kernel_table.hpp"
#include "path/kernel_table.hpp"
#include "runtime/machine/isa.hpp"

namespace haarfbm::data {

/// Standard deviations, which `factor` brings into the law's unit. Null means none.
struct Errors {
  const double* each;
  double factor;
};

/// A law, and the steps between observations. Arrays go by the number of the step or observation.
struct Course {
  const chain::UnevenSteps* law;
  std::int64_t steps;
  const double* durations;  ///< over the shortest; null if each is 1
  Errors errors;
  bool is_noise = false;  ///< whether the steps were measured, and not the values at their ends
  const std::uint8_t* gaps = nullptr;  ///< 1 where nothing was measured; null for none
};

/// Series that go through the chain side by side, each as its changes by the number of the step.
/// A stationary law begins with step 0, from the whole past, and the others with step 1.
struct Panel {
  const double* const* changes;
  int count;
};

/// What comes of whitening a panel under one law.
struct Whitened {
  /// The logarithm of the covariance's determinant, and then the products of the whitened columns:
  /// (0, 0), (1, 0), (1, 1), (2, 0) and so on.
  double* sums;
  double* innovations;  ///< standardised, in a row for each step; or null
};

/// The signal at some steps, given all others.
struct Smoothing {
  Course course;
  Panel panel;                ///< the data, and for a path a constant
  const std::int64_t* steps;  ///< ascending
  std::int64_t count;
  std::int64_t run;  ///< the memories and 1 more, in whole vectors of 8
  double* scratch;   ///< kSmoothingRows runs for each step from the first of those
  double* sums;      ///< as in Whitened
  /// A row for each of the steps: the variance, then how far each column's mean is from its entry.
  double* out;
};
inline constexpr int kSmoothingRows = 4;

/// The filter has a row for each step: these, then a gain for each memory in whole vectors.
enum FilterField : std::uint8_t { kPrecision = 0, kKept = 1, kLevelGain = 2, kGains = 4 };

struct Filtered {
  Course course;
  double* rows;
  std::int64_t row_length;
};

/// An interval within one gap, in units of the shortest step.
struct Piece {
  std::int64_t gap;
  double margins[2];  ///< to the observations before and after it
  double length;
  double sign;
  std::int64_t column;  ///< of the result
};

/// Pieces, in the order of their gaps.
struct Pieces {
  const Piece* first;
  std::int64_t count;
};

/// One row a path, with the weights of steps 0 to K + 1. The first and last are 0.
struct Weights {
  const double* first;
  std::int64_t rows;
  std::int64_t row_stride;
};

struct Kernels {
  /// These two are for steps that are all alike. The second takes several laws, in its lanes.
  void (*whiten_even)(const chain::EvenSteps& law, std::int64_t steps, const Panel& panel,
                      const Whitened& out);
  void (*whiten_in_lanes)(const chain::EvenSteps* laws, int count, std::int64_t steps,
                          const Panel& panel, const Whitened* out);
  void (*whiten)(const Course& course, const Panel& panel, const Whitened& out);
  void (*smooth)(const Smoothing& smoothing);
  /// The sum of x[i] x[i + lag].
  double (*lagged_products)(const double* x, std::int64_t count, std::int64_t lag);
  /// Writes the rows.
  void (*filter)(const Filtered& filtered);
  /// Turns observed `levels` into their conditional means, and finds the steps' weights.
  void (*solve)(const Filtered& filtered, double* levels, double* weights);
  /// Adds to `out` the change of the conditional mean over each piece, times its sign.
  void (*add_changes)(const Course& course, const Weights& weights, const Pieces& pieces,
                      double* out, std::int64_t row_stride);
  /// The conditional variance at the end of each piece, which must begin at an observation.
  void (*variances)(const Course& course, const Pieces& pieces, double* out);
  /// The normals of a path's errors at these times, in units of the span.
  void (*draw_errors)(const path::Tree& tree, std::int64_t path, const double* times,
                      std::int64_t count, double* out);
};

}  // namespace haarfbm::data

HAARFBM_DECLARE_KERNELS(data::Kernels)
