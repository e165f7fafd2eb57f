#include "path/search/pruning.hpp"

#include <cmath>

#include "math/maximum.hpp"
#include "math/tails.hpp"

namespace haarfbm::path {
namespace {

constexpr double kChanceOfMiss = 1e-9;

/// The largest standard deviation of fBm about a chord of length 1. For small H the peak is not at
/// the middle.
double widest_deviation_of_fbm(double hurst) {
  const auto variance = [&](double log_u) {
    const double u = std::exp(log_u);
    return u * (1 - u) *
           (u * std::expm1((2 * hurst - 2) * log_u) +
            (1 - u) * std::expm1((2 * hurst - 2) * std::log1p(-u)));
  };
  // The margins cover this search, and the tables' own error.
  return 1.0001 * std::sqrt(math::maximum(variance, -40, std::log(0.5), 30)) + 1e-8;
}

}  // namespace

double widest_deviation(const Search& search) {
  const Tree& tree = search.tree;
  if (search.of_brownian) return widest_deviation_of_fbm(0.5) * tree.brownian_scale;
  // Riemann-Liouville is an independent summand of fBm, so with the same c it deviates less.
  return widest_deviation_of_fbm(tree.tables->hurst) * tree.scale / tree.tables->fbm_scale;
}

double safe_deviations(const Search& search, int sides) {
  // Of a grid point and a cell above it.
  const double pairs = static_cast<double>(search.steps) * search.level;
  return math::normal_tail_point(kChanceOfMiss / (pairs * sides));
}

}  // namespace haarfbm::path
