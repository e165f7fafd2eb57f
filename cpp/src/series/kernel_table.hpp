// What the series' drivers ask of the vector kernels.
#pragma once

#include <cstdint>

#include "runtime/machine/isa.hpp"
#include "runtime/table.hpp"
#include "series/binomials.hpp"

namespace haarfbm::series {

/// Kernels read and write terms in multiples of this.
inline constexpr int kTermsAtOnce = 32;
/// The direct sum's coefficients and normals lie in rows of this length.
inline constexpr int kBlockTerms = 256;
/// One step of the direct sum takes this many rows of normals, and rows of coefficients in pairs.
inline constexpr int kPathsAtOnce = 4;

/// Legendre degrees in the fast sum, and also the steps in one of its leaves.
inline constexpr int kOrder = 16;

/// A cell's noise, or a smooth function on it, in Legendre coefficients.
struct alignas(64) Expansion {
  double of[kOrder];
};

struct Multipoles {
  using Operator = runtime::Table<kOrder, kOrder>;

  double p;
  Operator from_steps;  ///< a leaf's steps to its moments
  Operator merge[2];    ///< a child's moments to its parent's
  Operator zoom[2];     ///< a parent's far field to a child's
  Operator absorb[2];   ///< moments to the far field two and three cells on
  Operator to_powers;   ///< Legendre coefficients to those of powers of x - 1/2
};

// A pyramid holds a dyadic block's expansions as a heap: the block at 1, and the halves of i at
// 2i and 2i + 1, down to `leaves` cells.
struct Kernels {
  /// Normals first, ..., first + count - 1 of a part; `first` is even.
  void (*normals)(std::uint64_t key, std::int64_t path, int part, std::int64_t first, int count,
                  double* out);

  /// Row i gets the inner products at times[i] from n = first on, but for mend_near_terms' ones.
  void (*far_terms)(int part, const Binomials& binomials, const double* times, int time_count,
                    std::int64_t first, int count, double* rows);
  /// sums[i * kPathsAtOnce + path] = row i of `coefficients` times that row of `normals`.
  void (*products)(const double* coefficients, int time_count, const double* normals, int count,
                   double* sums);

  void (*leaf_moments)(const Multipoles&, const double* steps, std::int64_t leaves, Expansion* out);
  void (*merge_up)(const Multipoles&, std::int64_t leaves, Expansion* pyramid);
  /// Fills the far fields below far[1], from the block's moments and those of the block before it.
  void (*push_down)(const Multipoles&, std::int64_t leaves, const Expansion* own,
                    const Expansion* left, Expansion* far);
  /// Turns positions, counted in steps, into values. `steps` reaches back a leaf and one step more.
  void (*evaluate)(const Multipoles&, const double* steps, const Expansion* leaf_far,
                   std::int64_t leaves, std::int64_t count, double* positions_then_values);
};

}  // namespace haarfbm::series

HAARFBM_DECLARE_KERNELS(series::Kernels)
