#include "series/fast/step_function.hpp"

#include <algorithm>

#include "math/constants.hpp"

namespace haarfbm::series {
namespace {

constexpr std::int64_t kMostLeavesInChunk = 256;

}  // namespace

Chunking::Chunking(std::int64_t terms) {
  std::int64_t all_leaves = 1;
  while (all_leaves * kOrder <= terms) all_leaves *= 2;
  leaves = std::min(all_leaves, kMostLeavesInChunk);
  chunks = all_leaves / leaves;
}

void load_steps(const Series& series, int part, std::int64_t path, const Chunking& chunking,
                std::int64_t chunk, double* steps) {
  double details[kMostLeavesInChunk * kOrder / 2 + kTermsAtOnce];
  // Normals first, ..., first + count - 1, where `first` is odd only if `count` is 1.
  const auto fetch = [&](std::int64_t first, std::int64_t count) {
    const auto padded = static_cast<int>(std::max<std::int64_t>(count, kTermsAtOnce));
    series.normals(part, path, first - first % 2, padded, details);
    return details + first % 2;
  };
  const std::int64_t heap_index = chunking.chunks + chunk;
  double mean = part == 3 ? 0 : *fetch(0, 1);
  for (std::int64_t below = chunking.chunks; below > 1; below /= 2) {
    const double detail = *fetch(heap_index / below, 1);
    mean = (heap_index / (below / 2) % 2 == 0 ? mean + detail : mean - detail) * math::kRootHalf;
  }
  // Each level ends where `steps` ends, and so overwrites only what it has already read.
  double* level = steps + chunking.steps_in_chunk() - 1;
  level[0] = mean;
  for (std::int64_t count = 1; count < chunking.steps_in_chunk(); count *= 2) {
    const double* detail = fetch(heap_index * count, count);
    double* finer = level - count;
    for (std::int64_t i = 0; i < count; ++i) {
      const double parent = level[i];
      finer[2 * i] = (parent + detail[i]) * math::kRootHalf;
      finer[2 * i + 1] = (parent - detail[i]) * math::kRootHalf;
    }
    level = finer;
  }
}

}  // namespace haarfbm::series
