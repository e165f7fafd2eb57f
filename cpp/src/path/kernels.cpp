// Compiled once for each instruction set.
#include "path/kernels.hpp"

#include "path/grid_kernel.hpp"
#include "path/haar_normals_kernel.hpp"
#include "path/passage_kernel.hpp"
#include "path/points_kernel.hpp"
#include "path/weights_kernel.hpp"

namespace haarfbm {

template <>
const path::Kernels& runtime::compiled_for<path::Kernels, HAARFBM_TARGET::kIsa>() {
  using namespace HAARFBM_TARGET;
  static constexpr path::Kernels table{kLanes,       walk_grid,    descend,
                                       sum_weighted, find_passage, haar_normals};
  return table;
}

}  // namespace haarfbm
