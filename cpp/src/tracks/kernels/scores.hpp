// Sums over the tracks, for the fits of a prior and of populations.
#pragma once

#include "tracks/kernel_table.hpp"
#include "tracks/kernels/factor.hpp"
#include "tracks/kernels/weights.hpp"

namespace haarfbm::HAARFBM_TARGET {

inline void add_products(const double* left, const double* right, std::int64_t rows, int width,
                         double* out) {
  constexpr int kRun = tracks::kCellsInRun;
  for (std::ptrdiff_t i = 0; i < width; i += kRun) {
    for (std::ptrdiff_t j = 0; j < width; j += kLanes) {
      Reals sums[kRun] = {};
      HAARFBM_KEEP_LOOP
      for (std::int64_t at = 0; at < rows * width; at += width) {
        const Reals row = load(right + at + j);
        HAARFBM_UNROLL
        for (int k = 0; k < kRun; ++k) sums[k] = mul_add(left[at + i + k], row, sums[k]);
      }
      for (int k = 0; k < kRun; ++k) {
        double* to = out + (i + k) * width + j;
        store(to, load(to) + sums[k]);
      }
    }
  }
}

inline double marginalise(const double* likelihoods, std::int64_t count, const double* weights,
                          double* masses) {
  constexpr std::ptrdiff_t kRows = tracks::kPriorHursts;
  constexpr int kParts = tracks::kDistortions / kLanes;
  const auto distortions = load_pack<kParts>(weights + kRows);
  LaneProduct product;
  for (std::int64_t track = 0; track < count; ++track, masses += kRows + tracks::kDistortions) {
    Pack<Reals, kParts> columns{};
    HAARFBM_KEEP_LOOP
    for (int row = 0; row < kRows; ++row, likelihoods += tracks::kDistortions) {
      const auto cells = load_pack<kParts>(likelihoods) * distortions * weights[row];
      columns = columns + cells;
      masses[row] = sum_of(cells);
    }
    const double total = sum_of(columns);
    store(masses, load_pack<kRows / kLanes>(masses) * (1 / total));
    store(masses + kRows, columns * (1 / total));
    product.multiply(spread(total));
  }
  return product.log2_of(count)[0] * 0.6931471805599453;
}

}  // namespace haarfbm::HAARFBM_TARGET
