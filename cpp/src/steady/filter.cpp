#include "steady/filter.hpp"

#include <algorithm>
#include <utility>

namespace haarfbm::steady {

static_assert(law::kMostTerms + 1 < kMostWidth);

Filter::Filter(Factor factor, double scale)
    : factor_(std::move(factor)), kernels_(&runtime::kernels<Kernels>()) {
  const auto memories = static_cast<int>(factor_.losses.size());
  const int width = memories / 8 * 8 + 8;
  const int size =
      (kBlockSteps + 1 + memories + 1) * width + (kBlockSteps + memories) * kBlockSteps;
  tables_ = runtime::Room(size);
  double* pushes = tables_.data();
  double* losses = pushes + kBlockSteps * width;
  double* start = losses + width;
  double* responses = start + (memories + 1) * width;
  std::fill_n(pushes, size, 0.0);
  weights_ = {memories, width, pushes, losses, responses, start, {}, {}, scale};
  for (int i = 0; i <= memories; ++i)
    std::copy(factor_.start[i].begin(), factor_.start[i].end(), start + i * width);

  const double kept = 1 - factor_.level_loss;
  double impulse[kBlockSteps + 1] = {factor_.spread};  // what a normal adds to each later step
  for (int j = 0; j < memories; ++j) {
    double decay = 1;
    double change = 0;
    for (int k = 0; k < kBlockSteps; ++k) {
      pushes[(kBlockSteps - 1 - k) * width + j] = decay;
      impulse[k + 1] += factor_.weights[j] * decay;
      change = kept * change + factor_.weights[j] * decay;
      responses[(kBlockSteps + j) * kBlockSteps + k] = change;
      losses[j] += factor_.losses[j] * decay;
      decay *= 1 - factor_.losses[j];
    }
  }
  double change = 0;
  double level_loss = 0;
  double drop = factor_.level_loss;
  for (int k = 0; k < kBlockSteps; ++k, drop *= kept) {
    change = kept * change + impulse[k];
    for (int i = 0; i + k < kBlockSteps; ++i) responses[i * kBlockSteps + i + k] = change;
    weights_.level_drops[k] = drop;
    weights_.level_losses[k] = level_loss += drop;
  }
}

double Filter::start(std::uint64_t key, BlockName last, double* memories) const {
  const int blocks = weights_.memories / kBlockSteps + 1;
  BlockName names[kStartBlocks];
  for (int i = 0; i < blocks; ++i) names[i] = {last.cell + 1 + i, last.path};
  alignas(64) double normals[kMostWidth];
  kernels_->draw(key, names, blocks, normals);
  kernels_->start(weights_, normals, memories);
  return std::exchange(memories[weights_.memories], 0);
}

void Filter::carry_levels(const double* changes, int blocks, double* levels, int stride) const {
  const double loss = weights_.level_losses[kBlockSteps - 1];
  changes += kBlockSteps - 1;
  for (int first = 0; first < std::min(stride, blocks); ++first) {
    double level = levels[first];
    for (int block = first; block < blocks; block += stride) {
      const double change = changes[block * kBlockSteps];
      levels[block + stride] = level = loss == 0 ? change + level : value_from(change, loss, level);
    }
  }
}

}  // namespace haarfbm::steady
