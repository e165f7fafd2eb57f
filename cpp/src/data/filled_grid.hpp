// An even grid with a few values missing, as a full one. Each missing value is an unknown that is
// integrated out, which is exact, and several times quicker than the filter for uneven steps.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "data/regression.hpp"

namespace haarfbm::data {

/// Its columns are changes, as in a Panel.
struct FilledGrid {
  /// Empty where the series has too many gaps, or is on no even grid.
  static std::optional<FilledGrid> of(const Series& series, const Regression& regression);

  std::int64_t steps = 0;
  std::vector<std::vector<double>> unknowns;
  std::vector<std::vector<double>> terms;
  std::vector<double> changes;
};

}  // namespace haarfbm::data
