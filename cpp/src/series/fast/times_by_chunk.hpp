#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "runtime/threads/parallel.hpp"
#include "series/request.hpp"

namespace haarfbm::series {

/// The fast sum's times, grouped by chunk and cut into tasks that each lie in one chunk.
struct TimesByChunk {
  struct Entry {
    std::int64_t column;
    double time;  ///< on [0, 1]
  };

  struct Task {
    std::int64_t chunk;
    runtime::Range places;  ///< in `entries`
  };

  TimesByChunk(const Request& request, std::int64_t chunks, const Execution& execution);

  std::unique_ptr<Entry[]> entries;  // not a vector, whose zeroing could not be interrupted
  std::vector<Task> tasks;
};

}  // namespace haarfbm::series
