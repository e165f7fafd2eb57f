#pragma once

#include <memory>

#include "path/tables/tables.hpp"

namespace haarfbm::path {

/// Each thread keeps the tables of the last few H that it asked for.
std::shared_ptr<const Tables> tables_for(double hurst);

/// Fills tables.leaf from the rest.
void fold_leaf(Tables& tables);

}  // namespace haarfbm::path
