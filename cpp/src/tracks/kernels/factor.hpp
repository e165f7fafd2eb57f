// Cholesky's factor as L D L', with another matrix in each lane. math::Cholesky takes nine times
// as long for the cells of a track of 20 points.
#pragma once

#include "simd/elementary.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// Its exponent is set apart, so that it stays in range.
struct LaneProduct {
  HAARFBM_INLINE void multiply(Reals factor) {
    const Words bits = bits_of(mantissa * factor);
    exponent += bits >> 52;
    mantissa = from_bits((bits & kMantissaMask) | kBitsOfOne);
  }
  Reals log2_of(std::int64_t factors) const {
    return from_bits(exponent | kBitsOfTwoTo52) - (0x1p52 + 1023 * static_cast<double>(factors)) +
           log2(Pack<Reals, 1>{{mantissa}}).parts[0];
  }

  Reals mantissa = spread(1.0);
  Words exponent{};
};

/// Data go through it as further rows, and come out as their innovations.
template <class Number>
struct LaneFactor {
  Number* column(std::ptrdiff_t j) const { return columns + j * stride; }

  /// Takes the earlier columns out of column j, from its diagonal down. It may go on past the last
  /// row, to the end of a run.
  template <int kRowsInRun>
  HAARFBM_INLINE void eliminate(std::ptrdiff_t j) const {
    for (std::ptrdiff_t k = 0; k < j; ++k) pivot_row[k] = 0.0 - column(k)[j] * precisions[k];
    for (std::ptrdiff_t i = j; i < rows; i += kRowsInRun) {
      Number sums[kRowsInRun];
      HAARFBM_UNROLL
      for (int r = 0; r < kRowsInRun; ++r) sums[r] = column(j)[i + r];
      const Number* earlier = columns + i;
      for (std::ptrdiff_t k = 0; k < j; ++k, earlier += stride) {
        HAARFBM_UNROLL
        for (int r = 0; r < kRowsInRun; ++r) sums[r] = mul_add(pivot_row[k], earlier[r], sums[r]);
      }
      HAARFBM_UNROLL
      for (int r = 0; r < kRowsInRun; ++r) column(j)[i + r] = sums[r];
    }
  }

  std::ptrdiff_t rows;
  std::ptrdiff_t stride;
  Number* precisions;  ///< 1 / D, which the caller sets
  Number* pivot_row;   ///< scratch space
  Number* columns;     ///< of L D
};

}  // namespace haarfbm::HAARFBM_TARGET
