#include "chain/kernel_table.hpp"
#include "chain/kernels/alone.hpp"
#include "chain/kernels/colour.hpp"
#include "chain/kernels/tabulate.hpp"

namespace haarfbm::HAARFBM_TARGET {
namespace {

void colour_and_store(const chain::Stretch& stretch, const chain::Storage& storage) {
  const bool is_single = stretch.layout.is_single;
  if (serves_alone(stretch)) {
    (is_single ? colour_alone<float> : colour_alone<double>)(stretch, storage);
    return;
  }
  const Store store(stretch, storage);
  is_single ? colour<float>(stretch, store) : colour<double>(stretch, store);
}

void seed_paths(const chain::Stretch& stretch, const chain::Seeds& seeds) {
  (stretch.layout.is_single ? seed<float> : seed<double>)(stretch, seeds);
}

}  // namespace
}  // namespace haarfbm::HAARFBM_TARGET

HAARFBM_DEFINE_KERNELS(chain::Kernels, kLanes, tabulate_even, tabulate_uneven, tabulate_liouville,
                       tabulate_varying, seed_paths, colour_and_store, whiten)
