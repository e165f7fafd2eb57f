#include "data/kernel_table.hpp"
#include "data/kernels/lanes.hpp"
#include "data/kernels/smooth.hpp"
#include "data/kernels/variance.hpp"
#include "path/kernels/cell_normals.hpp"

namespace haarfbm::HAARFBM_TARGET {
namespace {

void draw_errors(const path::Tree& tree, std::int64_t path, const double* times, std::int64_t count,
                 double* out) {
  CellNormals<Reals> source(tree);
  source.select(Indices{} + path);
  for (std::int64_t first = 0; first < count; first += kLanes) {
    const auto lanes = static_cast<std::size_t>(least<std::int64_t>(kLanes, count - first));
    Indices cells{};
    Reals pair[2];
    std::memcpy(&cells, times + first, lanes * sizeof(double));
    source.normals<1, 1>(Stream::root, random::kErrorLevel, cells, pair);
    std::memcpy(out + first, pair, lanes * sizeof(double));
  }
}

}  // namespace
}  // namespace haarfbm::HAARFBM_TARGET

HAARFBM_DEFINE_KERNELS(data::Kernels, whiten_even, whiten_in_lanes, whiten_series, smooth,
                       lagged_products, filter, solve, add_changes, variances, draw_errors)
