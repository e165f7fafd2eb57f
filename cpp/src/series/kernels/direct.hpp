// The direct sum with its terms across the lanes. The series are those of inner_product.cpp.
#pragma once

#include <cstdint>

#include "series/kernel_table.hpp"
#include "simd/elementary.hpp"
#include "simd/products.hpp"

namespace haarfbm::HAARFBM_TARGET {

using Terms = Pack<Reals, 4>;
inline constexpr int kTermsInPack = 4 * kLanes;
static_assert(series::kTermsAtOnce % kTermsInPack == 0);

/// The cells of the Haar functions from n = first on.
struct HaarCells {
  explicit HaarCells(std::int64_t first) {
    const Terms from_zero = counting_from<4>(static_cast<double>(first));
    const Terms n = where_at_least(from_zero, 1, from_zero, 1);
    const Terms count = from_bits(bits_of(n) & kExponentMask);
    half_width = 0.5 / count;
    middle = (n - count) * 2.0 + 1.0;
    height = square_root(count);
    on_one_level = first > 0;
  }

  Terms half_width;
  Terms middle;  ///< in half-widths
  Terms height;
  bool on_one_level;
};

/// Terms that bring a series in powers of 1 / distance down to rounding.
HAARFBM_INLINE int terms_needed(double distance) {
  const int bits = 63 - __builtin_clzll(static_cast<std::uint64_t>(distance));
  return (series::kBinomials + bits - 1) / bits;
}

inline void far_part_1(const series::Binomials& binomials, const HaarCells& cells, double t,
                       double* out) {
  const Terms distance = t / cells.half_width - cells.middle;
  if (cells.on_one_level && distance.parts[0][0] < 3) {
    store(out, Terms{});
    return;
  }
  const double nearest = cells.on_one_level ? distance.parts[3][kLanes - 1] : 3;
  const Terms safe = where_at_least(distance, 3, distance, 3);
  const Terms ratio = 1.0 / (safe * safe);
  Terms sum{};
  for (int i = (terms_needed(greatest(nearest, 3.0)) - 1) / 2 * 2; i >= 0; i -= 2) {
    sum = mul_add(sum, ratio, binomials.entries[i]);
  }
  const Terms size = power(safe * cells.half_width, binomials.a + 1) * cells.height;
  store(out, where_at_least(distance, 3, size * (sum * ratio * (2 * binomials.a)), 0));
}

/// Parts 2 and 3 are both the sum over i of weights[i] ((1 + y)^(a - 1 - stride i) - 1), where y is
/// proportional to the time and the weights do not depend on it.
struct PastSeries {
  Terms weights[series::kBinomials];
  Terms y_over_t;
  int count;
};

inline void prepare_part_2(const series::Binomials& binomials, const HaarCells& cells,
                           PastSeries& past) {
  const double nearest = cells.on_one_level ? cells.middle.parts[0][0] : 3;
  const Terms middle = cells.middle * cells.half_width;
  const Terms ratio = 1.0 / (cells.middle * cells.middle);
  Terms size = power(middle, binomials.a + 1) * cells.height * (-2 * binomials.a);
  past.y_over_t = 1.0 / middle;
  past.count = (terms_needed(greatest(nearest, 3.0)) + 1) / 2;
  for (int i = 0; i < past.count; ++i) {
    size = size * ratio;
    past.weights[i] = size * binomials.entries[2 * i];
  }
}

inline void prepare_part_3(const series::Binomials& binomials, const HaarCells& cells,
                           PastSeries& past) {
  const double nearest = cells.on_one_level ? cells.middle.parts[0][0] : 3;
  const Terms safe = where_at_least(cells.middle, 3, cells.middle, 3);
  const Terms left_ratio = 1.0 / (safe - 1.0);
  const Terms right_ratio = -1.0 / (safe + 1.0);
  past.y_over_t = cells.middle * cells.half_width;
  past.count = terms_needed(greatest(nearest, 3.0) - 1);
  Terms from_left = power(past.y_over_t, -1 - binomials.a) * cells.height * cells.half_width;
  Terms from_right = from_left;
  for (int i = 0; i < past.count; ++i) {
    from_left = from_left * left_ratio;
    from_right = from_right * right_ratio;
    past.weights[i] = (from_left - from_right) * binomials.entries[i];
  }
}

template <int kStride>
HAARFBM_INLINE Terms sum_past(const PastSeries& past, double a, double t) {
  const Terms y = past.y_over_t * t;
  const Terms growth = kStride == 1 ? y : y * (y + 2.0);
  const Terms shrink = 1.0 / (growth + 1.0);
  Terms rise = power_1p_minus_1(y, a - 1);
  Terms sum = past.weights[0] * rise;
  for (int i = 1; i < past.count; ++i) {
    rise = (rise - growth) * shrink;
    sum = mul_add(past.weights[i], rise, sum);
  }
  return sum;
}

inline void far_terms(int part, const series::Binomials& binomials, const double* times,
                      int time_count, std::int64_t first, int count, double* rows) {
  PastSeries past;
  for (int column = 0; column < count; column += kTermsInPack) {
    const HaarCells cells(first + column);
    if (part == 2) prepare_part_2(binomials, cells, past);
    if (part == 3) prepare_part_3(binomials, cells, past);
    for (int i = 0; i < time_count; ++i) {
      double* out = rows + i * series::kBlockTerms + column;
      if (part == 1) far_part_1(binomials, cells, times[i], out);
      if (part == 2) store(out, sum_past<2>(past, binomials.a, times[i]));
      if (part == 3) store(out, sum_past<1>(past, binomials.a, times[i]));
    }
  }
}

inline void products(const double* coefficients, int time_count, const double* normals, int count,
                     double* sums) {
  constexpr int kPaths = series::kPathsAtOnce;
  for (int time = 0; time < time_count; time += 2) {
    const double* rows = coefficients + time * series::kBlockTerms;
    Reals partial[2 * kPaths];
    clear<2 * kPaths>(partial);
    for (int n = 0; n < count; n += kLanes) {
      const Reals early = load(rows + n);
      const Reals late = load(rows + series::kBlockTerms + n);
      HAARFBM_UNROLL
      for (int path = 0; path < kPaths; ++path) {
        const Reals z = load(normals + path * series::kBlockTerms + n);
        partial[path] = mul_add(early, z, partial[path]);
        partial[kPaths + path] = mul_add(late, z, partial[kPaths + path]);
      }
    }
    HAARFBM_UNROLL
    for (int group = 0; group < 2 * kPaths; group += kLanes) {
      transpose(partial + group);
      HAARFBM_UNROLL
      for (int lane = 1; lane < kLanes; ++lane) partial[group] += partial[group + lane];
      store(sums + time * kPaths + group, partial[group]);
    }
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
