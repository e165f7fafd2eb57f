// The one parallel-for.
#pragma once

#include <cstdint>
#include <functional>

#include <haarfbm/common.hpp>

#include "runtime/internal.hpp"
#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::runtime {

/// The most threads that a call gets: one in a forked child, or inside a parallel region.
int thread_count(const Execution& execution);

/// `execution`, on one thread if the work is too short to repay waking the others.
Execution fitted(const Execution& execution, double nanoseconds);

/// Runs body(0), ..., body(tasks - 1), and rethrows the first exception of a task or of the poll.
/// Called from a task, it stops when that task must.
HAARFBM_INTERNAL void parallel_for(std::int64_t tasks, const Execution& execution,
                                   const std::function<void(std::int64_t)>& body);

/// What `work` returns, with its checkpoints answering to the poll.
template <class Work>
auto interruptibly(const Execution& execution, const Work& work) {
  decltype(work()) result{};
  parallel_for(1, execution, [&](std::int64_t /*task*/) { result = work(); });
  return result;
}

struct Range {
  std::int64_t start;
  std::int64_t stop;

  std::int64_t size() const { return stop - start; }
};

inline std::int64_t divide_up(std::int64_t count, std::int64_t size) {
  return (count + size - 1) / size;
}

/// Cuts [0, count) into ranges of at most `size`.
HAARFBM_INTERNAL void parallel_ranges(std::int64_t count, std::int64_t size,
                                      const Execution& execution,
                                      const std::function<void(Range)>& body);

struct Extent {
  std::int64_t rows;
  std::int64_t columns;
};

/// Cuts a table into tiles of at most `tile`.
void parallel_tiles(Extent table, Extent tile, const Execution& execution,
                    const std::function<void(Range rows, Range columns)>& body);

}  // namespace haarfbm::runtime
