#pragma once

#include <cstdint>
#include <vector>

#include "chain/kernel_table.hpp"

namespace haarfbm::chain {

/// The steps of a chain, in units of the shortest.
struct Steps {
  std::int64_t count;
  double length;
  std::vector<double> durations;  ///< empty on an even grid
};

/// The model reads the durations of `steps`, which must outlive it.
Model model_of(Family family, double hurst, const Steps& steps);

/// Riemann-Liouville with one H for each unit step. Both must outlive the model.
Model varying_model(Family family, const std::vector<double>& hursts, const SharedRates& rates);

/// For uneven steps of fBm, with an error near 1e-11, and one place left after the last memory.
/// `length` is in units of the shortest step.
Model fine_fbm_model(double hurst, double length);

Layout layout_of(Family family, int memories);

}  // namespace haarfbm::chain
