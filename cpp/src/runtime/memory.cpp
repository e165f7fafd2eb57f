#include "runtime/memory.hpp"

#include <limits>
#include <string>

#include "runtime/checks.hpp"
#include "runtime/parallel.hpp"

#ifdef _WIN32
#define NOMINMAX
#include <windows.h>
#else
#include <unistd.h>
#endif

namespace haarfbm::runtime {
namespace {

double physical_memory() {
#ifdef _WIN32
  MEMORYSTATUSEX status{sizeof status};
  const double bytes = GlobalMemoryStatusEx(&status) ? static_cast<double>(status.ullTotalPhys) : 0;
#else
  const double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
#endif
  return bytes > 1 ? bytes : static_cast<double>(std::numeric_limits<std::ptrdiff_t>::max());
}

}  // namespace

void check_memory(const char* what, double bytes) {
  static const double available = physical_memory();
  if (bytes <= available) return;
  constexpr double kGiB = 1 << 30;
  throw OutOfMemory(std::string(what) + " would take " + show(bytes / kGiB, 4) +
                    " GiB, and this machine has " + show(available / kGiB, 4) +
                    " GiB: ask for fewer paths or values at a time");
}

std::vector<double> checked_vector(std::int64_t rows, std::int64_t columns) {
  check_memory("the result", 8 * static_cast<double>(rows) * static_cast<double>(columns));
  return std::vector<double>(rows * columns);
}

void grow(std::vector<double>& numbers, std::int64_t size, const Execution& execution) {
  const auto held = static_cast<std::int64_t>(numbers.size());
  if (held >= size) return;
  numbers.reserve(size);
  parallel_ranges(size - held, 1 << 20, {1, execution.poll},
                  [&](Range range) { numbers.resize(held + range.stop); });
}

}  // namespace haarfbm::runtime
