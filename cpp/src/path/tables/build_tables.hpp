#pragma once

#include <memory>

#include "path/tables/tables.hpp"
#include "runtime/internal.hpp"

namespace haarfbm::path {

/// Each thread keeps the tables of the last few H that it asked for.
HAARFBM_INTERNAL std::shared_ptr<const Tables> tables_for(double hurst);

/// Fills tables.leaf from the rest.
void fold_leaf(Tables& tables);

}  // namespace haarfbm::path
