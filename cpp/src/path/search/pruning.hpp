// How far a path may stray from a chord. docs/searches.md gives the argument.
#pragma once

#include "path/kernel_table.hpp"

namespace haarfbm::path {

/// The largest standard deviation of the searched process about the root's chord.
double widest_deviation(const Search& search);

/// So many of those deviations keep the chance of a miss under 1e-9 a path, for a search that
/// watches one side of the chords or both.
double safe_deviations(const Search& search, int sides);

}  // namespace haarfbm::path
