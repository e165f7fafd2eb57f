#include "chain/kernel_table.hpp"
#include "chain/kernels/colour.hpp"
#include "chain/kernels/store.hpp"
#include "chain/kernels/tabulate.hpp"

namespace haarfbm::HAARFBM_TARGET {
namespace {

void colour_and_store(const chain::Stretch& stretch, const chain::Storage& storage) {
  colour(stretch, Store(stretch, storage));
}

}  // namespace
}  // namespace haarfbm::HAARFBM_TARGET

namespace haarfbm {

template <>
const chain::Kernels& runtime::compiled_for<chain::Kernels, HAARFBM_TARGET::kIsa>() {
  using namespace HAARFBM_TARGET;
  static constexpr chain::Kernels table{
      kLanes,           tabulate_even, tabulate_uneven,  tabulate_liouville,
      tabulate_varying, seed,          colour_and_store, whiten};
  return table;
}

}  // namespace haarfbm
