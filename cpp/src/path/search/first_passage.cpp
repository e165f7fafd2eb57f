// docs/first-passage.md gives the argument for the rule by which cells are skipped.
#include <cmath>
#include <limits>

#include <haarfbm/sample_path.hpp>

#include "math/maximum.hpp"
#include "math/normal_tail.hpp"
#include "path/times.hpp"
#include "runtime/checks.hpp"
#include "runtime/memory.hpp"
#include "runtime/parallel.hpp"

namespace haarfbm {
namespace {

constexpr double kChanceOfMiss = 1e-9;

/// The largest standard deviation of fBm about a chord of length 1. For small H the peak is not at
/// the middle.
double widest_deviation(double hurst) {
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

void SamplePath::first_passage(double barrier, std::int64_t n, double* out,
                               const Execution& execution) const {
  runtime::check_finite("level", barrier);
  const auto layout = path::layout_of(options_, runtime::kGridSteps.check(n));
  if (!layout) path::refuse_off_tree(options_, n, "for first_passage");
  if (options_.paths > 0) runtime::check_pointer("out", out);

  const path::Tree batch = tree();
  const double pairs = static_cast<double>(n) * layout->level;  // of a grid point and an ancestor
  // Riemann-Liouville is an independent summand of fBm, so with the same c it deviates less.
  const double deviation = widest_deviation(hurst_) * batch.scale / tables_->fbm_scale;
  const double reach = math::normal_tail_point(kChanceOfMiss / pairs) * deviation;
  const path::Search search{batch, layout->level, layout->stride, n, reach};
  const auto& kernels = runtime::kernels<path::Kernels>();
  runtime::parallel_for(options_.paths, execution, [&](std::int64_t row) {
    const std::int64_t point = barrier == 0 ? 0 : kernels.find_passage(search, barrier, row);
    out[row] = point < 0 ? std::numeric_limits<double>::infinity()
                         : path::grid_time(options_.horizon, point, n);
  });
}

std::vector<double> SamplePath::first_passage(double barrier, std::int64_t n,
                                              const Execution& execution) const {
  std::vector<double> times = runtime::checked_vector(options_.paths, 1);
  first_passage(barrier, n, times.data(), execution);
  return times;
}

}  // namespace haarfbm
