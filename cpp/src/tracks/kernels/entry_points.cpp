#include "tracks/kernels/alike.hpp"
#include "tracks/kernels/dense.hpp"
#include "tracks/kernels/median.hpp"
#include "tracks/kernels/weights.hpp"

namespace haarfbm {

template <>
const tracks::Kernels& runtime::compiled_for<tracks::Kernels, HAARFBM_TARGET::kIsa>() {
  using namespace HAARFBM_TARGET;
  static constexpr tracks::Kernels table{whiten_dense, whiten_alike, weigh, normalise, log2_median};
  return table;
}

}  // namespace haarfbm
