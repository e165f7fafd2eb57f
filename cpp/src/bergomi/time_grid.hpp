// The grid for some times: it holds each, and no step before a time T is longer than T / steps.
#pragma once

#include <cstdint>
#include <vector>

#include "bergomi/scheme.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::bergomi {

struct TimeGrid {
  /// Times that differ by rounding alone count as one.
  TimeGrid(Numbers times, std::int64_t steps);

  std::vector<std::int64_t> order;  ///< of the times, ascending
  std::vector<Span> spans;
  /// In `order`: of the times that are 0, and then of those that end each span.
  std::vector<runtime::Range> places{{0, 0}};
};

}  // namespace haarfbm::bergomi
