// The series' coefficients, one at a time, without cancellation.
//
// For n = 2^j + k each is a second difference over a cell of half-width h = 2^-(j + 1). Within a
// cell of the kernel's singular point it is a closed form in g. Further off it is a binomial series
// in h / distance, which series/direct_kernel.hpp also sums, in vectors.
#pragma once

#include <cstdint>

#include "law/volterra/hurst.hpp"
#include "series/binomials.hpp"

namespace haarfbm::series {

Binomials binomials(const law::Hurst& hurst);

/// f1_n(t), f2_n(t) or g_n(t), for t in [0, 1].
double inner_product(int part, const law::Hurst& hurst, double t, std::int64_t n);

/// Replaces the entries, in a block of coefficients from n = first on, that lie too near a singular
/// point for the binomial series.
void mend_near_terms(int part, const law::Hurst& hurst, double t, std::int64_t first, int count,
                     double* coefficients);

}  // namespace haarfbm::series
