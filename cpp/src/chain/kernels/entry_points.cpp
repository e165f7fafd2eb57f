#include "chain/kernel_table.hpp"
#include "chain/kernels/colour.hpp"
#include "chain/kernels/tabulate.hpp"

namespace haarfbm {

template <>
const chain::Kernels& runtime::compiled_for<chain::Kernels, HAARFBM_TARGET::kIsa>() {
  using namespace HAARFBM_TARGET;
  static constexpr chain::Kernels table{kLanes, tabulate, seed, colour, whiten};
  return table;
}

}  // namespace haarfbm
