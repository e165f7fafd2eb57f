#include "runtime/memory/budget.hpp"

#include <limits>
#include <string>

#include "runtime/checks/arguments.hpp"
#include "runtime/machine/container.hpp"
#include "runtime/memory/lazy.hpp"
#include "runtime/threads/parallel.hpp"

#ifdef _WIN32
#ifndef NOMINMAX
#define NOMINMAX
#endif
#include <windows.h>
#else
#include <sys/resource.h>
#include <unistd.h>
#endif

namespace haarfbm::runtime {
namespace {

double physical_memory() {
#ifdef _WIN32
  MEMORYSTATUSEX status{};
  status.dwLength = sizeof status;
  const double bytes = GlobalMemoryStatusEx(&status) ? static_cast<double>(status.ullTotalPhys) : 0;
#else
  const double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
#endif
  return bytes > 1 ? bytes : static_cast<double>(std::numeric_limits<std::ptrdiff_t>::max());
}

void check_against(double limit, const char* whose, const char* what, double bytes) {
  if (bytes <= limit) return;
  constexpr double kGiB = 1 << 30;
  throw OutOfMemory(std::string(what) + " would take " + show(bytes / kGiB, 4) + " GiB, and " +
                    whose + " " + show(limit / kGiB, 4) +
                    " GiB: ask for fewer paths or values at a time");
}

}  // namespace

void check_memory(const char* what, double bytes) {
  constexpr double kSurelyFits = 1 << 24;
  if (bytes <= kSurelyFits) return;
  check_against(made_once([] { return physical_memory(); }), "this machine has", what, bytes);
  // Read again before a refusal, since a container's limit can be raised.
  if (bytes > made_once([] { return container_bytes(); })) {
    check_against(container_bytes(), "this container's limit is", what, bytes);
  }
#ifndef _WIN32
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    check_against(static_cast<double>(limit.rlim_cur),
                  resource == RLIMIT_AS ? "the address-space limit is" : "the data limit is", what,
                  bytes);
  }
#endif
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
