// Large allocations: refused early, and made interruptibly.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <haarfbm/common.hpp>

#include "runtime/internal.hpp"

namespace haarfbm::runtime {

/// Throws OutOfMemory where `bytes` exceed the memory of the machine or its container, or a
/// limit of the process.
HAARFBM_INTERNAL void check_memory(const char* what, double bytes);

/// For a std::bad_alloc that no check foresaw, in the words of the checks.
HAARFBM_INTERNAL std::string failed_allocation_message();

/// Room for a result, if memory holds it.
std::vector<double> checked_vector(std::int64_t rows, std::int64_t columns);

/// Lengthens `numbers` with zeros. Touching gigabytes takes seconds, so it polls on the way.
void grow(std::vector<double>& numbers, std::int64_t size, const Execution& execution);

}  // namespace haarfbm::runtime
