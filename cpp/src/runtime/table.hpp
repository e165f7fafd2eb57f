#pragma once

namespace haarfbm::runtime {

/// A linear map as the kernels read it: one input's weights lie together.
template <int kOutputs, int kInputs>
struct Table {
  double weights[kInputs][kOutputs];
};

}  // namespace haarfbm::runtime
