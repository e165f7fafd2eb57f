#include "chain/kernel_table.hpp"
#include "chain/kernels/colour.hpp"
#include "chain/kernels/tabulate.hpp"

namespace haarfbm::HAARFBM_TARGET {
namespace {

void colour_and_store(const chain::Stretch& stretch, const chain::Storage& storage) {
  const Store store(stretch, storage);
  stretch.layout.is_single ? colour<float>(stretch, store) : colour<double>(stretch, store);
}

void seed_paths(const chain::Stretch& stretch, std::uint64_t key, std::int64_t first_path,
                std::uint64_t use) {
  (stretch.layout.is_single ? seed<float> : seed<double>)(stretch, key, first_path, use);
}

}  // namespace
}  // namespace haarfbm::HAARFBM_TARGET

HAARFBM_DEFINE_KERNELS(chain::Kernels, kLanes, tabulate_even, tabulate_uneven, tabulate_liouville,
                       tabulate_varying, seed_paths, colour_and_store, whiten)
