#include "series/kernel_table.hpp"

#include "random/kernels/normals.hpp"
#include "series/kernels/direct.hpp"
#include "series/kernels/fast.hpp"

namespace haarfbm::HAARFBM_TARGET {
namespace {

void series_normals(std::uint64_t key, std::int64_t path, int part, std::int64_t first, int count,
                    double* out) {
  constexpr int kPairs = series::kTermsAtOnce / 2;
  const Philox philox(key);
  const auto label = static_cast<std::uint64_t>(path) | tag_of(random::Stream::series, part);
  for (int i = 0; i < count; i += 2 * kPairs) {
    draw<kPairs, 1>(philox, label, (first + i) / 2, out + i);
  }
}

}  // namespace
}  // namespace haarfbm::HAARFBM_TARGET

HAARFBM_DEFINE_KERNELS(series::Kernels, series_normals, far_terms, products, leaf_moments, merge_up,
                       push_down, evaluate_steps)
