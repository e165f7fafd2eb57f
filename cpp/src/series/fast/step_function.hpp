// The inverse Haar transform of one part's normals, a chunk at a time. Every number is the noise's
// coefficient on a cell's normalised indicator.
#pragma once

#include <cstdint>

#include "series/kernel_table.hpp"
#include "series/request.hpp"

namespace haarfbm::series {

/// How [0, 1] is cut: into chunks, a chunk into leaves, and a leaf into kOrder steps.
struct Chunking {
  explicit Chunking(std::int64_t terms);

  std::int64_t steps_in_chunk() const { return leaves * kOrder; }

  std::int64_t chunks;
  std::int64_t leaves;
};

/// The steps of a chunk, counted in the part's own direction: part 2 counts back from time 0.
void load_steps(const Series& series, int part, std::int64_t path, const Chunking& chunking,
                std::int64_t chunk, double* steps);

}  // namespace haarfbm::series
