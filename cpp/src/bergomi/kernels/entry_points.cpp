#include "bergomi/kernels/prices.hpp"
#include "bergomi/kernels/vix.hpp"

namespace haarfbm {

template <>
const bergomi::Kernels& runtime::compiled_for<bergomi::Kernels, HAARFBM_TARGET::kIsa>() {
  using namespace HAARFBM_TARGET;
  static constexpr bergomi::Kernels table{
      {integrate<double>, observe<double>, price<double>, draw_vix<double>},
      {integrate<float>, observe<float>, price<float>, draw_vix<float>}};
  return table;
}

}  // namespace haarfbm
