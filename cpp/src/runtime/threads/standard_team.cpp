// A team of std::threads, which follows OpenMP's variables in the environment.
#include <algorithm>
#include <cstdlib>
#include <exception>

#include "runtime/checks/arguments.hpp"
#include "runtime/memory/lazy.hpp"
#include "runtime/threads/starting.hpp"
#include "runtime/threads/team.hpp"

#ifdef __linux__
#include <sched.h>
#elif defined(_WIN32)
#include <bitset>

#include "runtime/machine/windows.hpp"
#endif

namespace haarfbm::runtime {
namespace {

/// The first number of a list. As in OpenMP, anything else sets no limit.
int threads_in_environment(const char* name) {
  const char* text = std::getenv(name);
  const std::int64_t count = text != nullptr ? std::strtoll(text, nullptr, 10) : 0;
  return static_cast<int>(count > 0 ? std::min(count, kThreads.high) : kThreads.high);
}

}  // namespace

bool has_openmp() { return false; }

int threads_by_setting(int asked) {
  const int usual = made_once([] { return threads_in_environment("OMP_NUM_THREADS"); });
  const int most = made_once([] { return threads_in_environment("OMP_THREAD_LIMIT"); });
  return std::min(asked != 0 ? asked : usual, most);
}

int affinity_processors() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#elif defined(_WIN32)
  // The masks show one group of processors, so only a narrowed one says anything.
  DWORD_PTR own = 0;
  DWORD_PTR all = 0;
  if (GetProcessAffinityMask(GetCurrentProcess(), &own, &all) != 0 && own != 0 && own != all)
    return static_cast<int>(std::bitset<64>(own).count());
#endif
  return made_once(
      [] { return std::max(1, static_cast<int>(std::thread::hardware_concurrency())); });
}

std::vector<std::thread> start_team(int wanted, const std::function<void(int)>& serve) {
  std::vector<std::thread> team;
  try {
    const int size = affordable_threads(wanted);
    for (int member = 1; member <= size; ++member) team.emplace_back(serve, member);
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): those so far will do
  }
  return team;
}

}  // namespace haarfbm::runtime
