// How far the search of a batch has got. The kernels see this as an opaque type.
#pragma once

#include <atomic>

#include "path/kernel_table.hpp"

namespace haarfbm::path {

struct Tally {
  std::atomic<double> settled_paths{0};
};

}  // namespace haarfbm::path
