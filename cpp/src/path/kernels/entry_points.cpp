#include "path/kernel_table.hpp"

#include "path/kernels/grid.hpp"
#include "path/kernels/haar_normals.hpp"
#include "path/kernels/points.hpp"
#include "path/kernels/search_rules.hpp"
#include "path/kernels/weights.hpp"

namespace haarfbm {

template <>
const path::Kernels& runtime::compiled_for<path::Kernels, HAARFBM_TARGET::kIsa>() {
  using namespace HAARFBM_TARGET;
  static constexpr path::Kernels table{kLanes,       walk_grid, descend,
                                       sum_weighted, find,      haar_normals};
  return table;
}

}  // namespace haarfbm
