#include "runtime/memory/budget.hpp"

#include <limits>
#include <string>

#include "runtime/checks/arguments.hpp"
#include "runtime/machine/container.hpp"
#include "runtime/memory/lazy.hpp"
#include "runtime/threads/checkpoint.hpp"
#include "runtime/threads/parallel.hpp"

#ifdef _WIN32
#include "runtime/machine/windows.hpp"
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

struct Budget {
  double bytes;
  const char* whose;
};

Budget tightest_budget(double container) {
  Budget least{made_once([] { return physical_memory(); }), "this machine has"};
  if (container < least.bytes) least = {container, "this container's limit is"};
#ifndef _WIN32
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || static_cast<double>(limit.rlim_cur) >= least.bytes)
      continue;
    least = {static_cast<double>(limit.rlim_cur),
             resource == RLIMIT_AS ? "the address-space limit is" : "the data limit is"};
  }
#endif
  return least;
}

double known_container_bytes() {
  return made_once([] { return container_bytes(); });
}

std::string in_gibibytes(double bytes) { return show(bytes / (1 << 30), 4) + " GiB"; }

std::string refusal_for(const std::string& need, Budget budget) {
  return need + ", and " + budget.whose + " " + in_gibibytes(budget.bytes) +
         ": ask for fewer paths or values at a time";
}

}  // namespace

void check_memory(const char* what, double bytes) {
  constexpr double kSurelyFits = 1 << 24;
  if (bytes <= kSurelyFits || bytes <= tightest_budget(known_container_bytes()).bytes) return;
  const Budget budget = tightest_budget(container_bytes());  // that limit may have been raised
  if (bytes <= budget.bytes) return;
  throw OutOfMemory(refusal_for(std::string(what) + " would take " + in_gibibytes(bytes), budget));
}

std::string failed_allocation_message() {
  return refusal_for("this call would take more memory than is left",
                     tightest_budget(known_container_bytes()));
}

std::vector<double> checked_vector(std::int64_t rows, std::int64_t columns) {
  check_memory("the result", 8 * static_cast<double>(rows) * static_cast<double>(columns));
  constexpr std::int64_t kBetweenPolls = 1 << 22;
  const std::int64_t size = rows * columns;
  std::vector<double> numbers;
  numbers.reserve(size);
  for (std::int64_t held = kBetweenPolls; held < size; held += kBetweenPolls) {
    numbers.resize(held);
    checkpoint();
  }
  numbers.resize(size);
  return numbers;
}

void grow(std::vector<double>& numbers, std::int64_t size, const Execution& execution) {
  const auto held = static_cast<std::int64_t>(numbers.size());
  if (held >= size) return;
  numbers.reserve(size);
  parallel_ranges(size - held, 1 << 20, {1, execution.poll},
                  [&](Range range) { numbers.resize(held + range.stop); });
}

}  // namespace haarfbm::runtime
