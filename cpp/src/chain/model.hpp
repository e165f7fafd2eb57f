// A process at given times, as all that a table needs of it.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include <haarfbm/common.hpp>

#include "chain/kernel_table.hpp"
#include "law/law.hpp"

namespace haarfbm::chain {

/// The steps of a chain, in units of the shortest.
struct Steps {
  const double* uneven() const { return durations.empty() ? nullptr : durations.data(); }

  std::int64_t count;
  double length;
  std::vector<double> durations;   ///< empty on an even grid
  bool begins_stationary = false;  ///< that step is in the count, and not in the length
};

struct Model {
  Layout layout;
  double shortest;      ///< that step, in the unit of time that the weights are for
  int covariance_rows;  ///< that its recursion needs
  std::function<void(const Segment&)> tabulate;
};

inline Layout layout_of(int memories, int normals, bool has_level_fields, bool is_single = false) {
  const int row = Layout::kReads + (1 + normals) * memories + (has_level_fields ? 2 : 0);
  const int folds = is_single ? kChunkSteps / kFoldSteps<float> : 1;
  const int numbers = kChunkSteps * row + folds * memories;
  return {memories, normals, has_level_fields, is_single, row, is_single ? numbers / 2 : numbers};
}

/// For any law with stationary increments.
Model model_of(std::shared_ptr<const law::Law> law, const Steps& steps, Precision precision);

/// A step has 2 `normals` with the Brownian motion, and else 1.
Model liouville_model(double hurst, const Steps& steps, int normals, Precision precision);

/// With one H and one scale for each unit step. All three must outlive the model.
Model varying_model(const std::vector<double>& hursts, const std::vector<double>& scales,
                    const SharedRates& rates, int normals);

}  // namespace haarfbm::chain
