#pragma once

#include "path/kernel_table.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::path {

/// Some of a batch's paths.
inline Tree rows_of(Tree tree, runtime::Range rows) {
  tree.first += rows.start;
  tree.paths = rows.size();
  return tree;
}

}  // namespace haarfbm::path
