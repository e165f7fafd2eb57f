#include "sampler/blocks/scan.hpp"

#include <vector>

#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::sampler {
namespace {

double decayed(double weight, double decay) {
  return weight * decay < kNegligibleWeight ? 0 : weight * decay;
}

/// Row i of that matrix gets the weights of u[0], ..., u[i - 1] in s[i].
void write_weights(const std::vector<double>& decays, Stack& weights, std::int64_t matrix) {
  for (std::int64_t i = 1; i < weights.rows; ++i) {
    const double* before = weights.row(matrix, i - 1);
    double* row = weights.row(matrix, i);
    for (std::int64_t k = 0; k + 1 < i; ++k) row[k] = decayed(before[k], decays[i - 1]);
    row[i - 1] = 1;
  }
}

}  // namespace

Scan scan_of(const Stack& decays, std::int64_t groups) {
  const std::int64_t size = decays.count / groups;
  Scan scan{{decays.columns * groups, size + 1, size},
            {decays.columns, groups, groups},
            {decays.columns * groups, size, 1}};
  std::vector<double> of_blocks(size);
  std::vector<double> of_groups(groups);
  for (std::int64_t j = 0; j < decays.columns; ++j) {
    for (std::int64_t group = 0; group < groups; ++group) {
      double so_far = 1;
      for (std::int64_t i = 0; i < size; ++i) {
        of_blocks[i] = decays.row(group * size + i, 0)[j];
        *scan.entering.row(j * groups + group, i) = so_far;
        so_far = decayed(so_far, of_blocks[i]);
      }
      of_groups[group] = so_far;
      write_weights(of_blocks, scan.within, j * groups + group);
    }
    write_weights(of_groups, scan.across, j);
    runtime::checkpoint();
  }
  return scan;
}

}  // namespace haarfbm::sampler
