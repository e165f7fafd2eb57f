// Normals in Haar order: the whole first, then the contrast of the halves of each run of steps,
// from coarse to fine. A step weighs the root of its duration, and the map is orthogonal.
#pragma once

#include <cstdint>
#include <vector>

#include <haarfbm/common.hpp>

#include "chain/model.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::sampler {

class HaarOrder {
 public:
  explicit HaarOrder(const chain::Steps& steps);

  static constexpr int kMostRows = 16;

  /// The normals of `steps` in time order, for up to kMostRows rows of coefficients. Those of one
  /// step lie together, and steps lie `stride` apart.
  void to_time_order(Rows<const double> coefficients, int rows, runtime::Range steps, double* out,
                     int stride) const;
  /// The inverse, for one whole row. It spoils `normals`.
  void from_time_order(double* normals, Rows<double> coefficients) const;

 private:
  /// Split i goes with coefficient first_ + i + 1.
  struct Split {
    std::int32_t start;
    std::int32_t middle;
    std::int32_t halves[2];  // their own splits; 0 for a single step
    double left;             // the roots of the halves' shares of the time
    double right;
  };
  struct Expansion;

  std::int32_t first_;    // 1 for a stationary first value, whose normal stays in front
  std::int32_t unsplit_;  // the coefficients before those of the splits
  std::vector<Split> splits_;
};

}  // namespace haarfbm::sampler
