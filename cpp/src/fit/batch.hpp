// The fits of many series, on the library's threads.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <string>

#include "fit/request.hpp"
#include "runtime/internal.hpp"

namespace haarfbm::fit {

struct Batch {
  std::int64_t count;
  std::function<Request(std::int64_t)> request;
  Rows<double> fields;     ///< see Field; NaN for a series that is refused
  Rows<double> residuals;  ///< NaN where there is none
  bool goes_on;            ///< after such a series
  int most_rounds;         ///< of each climb
  std::atomic<std::int64_t>* done;
};

/// The first series that was refused, or -1.
struct Refusal {
  std::int64_t series = -1;
  std::string cause;
};

HAARFBM_INTERNAL Refusal estimate_all(const Batch& batch, const Execution& execution);

}  // namespace haarfbm::fit
