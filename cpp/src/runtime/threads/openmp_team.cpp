// A team that is one parallel region, as long as it lives. docs/threads.md says why.
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <future>
#include <string_view>
#include <utility>

#include "runtime/threads/starting.hpp"
#include "runtime/threads/team.hpp"

namespace haarfbm::runtime {
namespace {

#ifdef KMP_VERSION_MAJOR

/// LLVM's threads call malloc while the rest still start, and it may take 128 MB of addresses.
std::size_t room_for_a_thread() { return kmp_get_stacksize_s() + (std::size_t{128} << 20); }

#else

/// GNU's runtime cannot be asked for the size of its stacks.
std::size_t stack_in_environment() noexcept {
  double most = 0;
  for (const char* name : {"OMP_STACKSIZE", "OMP_STACKSIZE_ALL", "GOMP_STACKSIZE"}) {
    const char* text = std::getenv(name);
    if (text == nullptr) continue;
    char* unit = nullptr;
    const auto count = static_cast<double>(std::strtoull(text, &unit, 10));
    const char* letter = std::strpbrk(unit, "bBkKmMgG");
    const auto power = std::string_view("bBkKmMgG").find(letter != nullptr ? *letter : 'k') / 2;
    most = std::max(most, std::ldexp(count, 10 * static_cast<int>(power)));
  }
  return static_cast<std::size_t>(std::min(most, 0x1p60));
}

const std::size_t stack_at_load = stack_in_environment();  // which is when the runtime reads it

std::size_t room_for_a_thread() { return stack_at_load; }

#endif

/// The first thread of the region. It tells `has_started` once the others exist.
void host(int wanted, const std::function<void(int)>& serve, std::promise<void> has_started) {
  // A bound host shares the caller's processor, so it only waits.
  const int first_member = omp_get_proc_bind() == omp_proc_bind_false ? 1 : 0;
  // OpenMP ends the process at a thread that it cannot start.
  // NOLINTNEXTLINE(clang-analyzer-deadcode.DeadStores): the pragma reads it
  const int others = affordable_threads(wanted - first_member, room_for_a_thread());
  omp_set_dynamic(0);  // the load of this moment would hold for good
#pragma omp parallel num_threads(1 + others)
  {
    if (omp_get_thread_num() == 0) has_started.set_value();
    serve(first_member + omp_get_thread_num());
  }
}

}  // namespace

bool has_openmp() { return true; }

int threads_by_setting(int asked) {
  if (omp_in_parallel() != 0) return 1;
  return std::min(asked != 0 ? asked : omp_get_max_threads(), omp_get_thread_limit());
}

int affinity_processors() { return omp_get_num_procs(); }

std::vector<std::thread> start_team(int wanted, const std::function<void(int)>& serve) {
  std::vector<std::thread> team;
  try {
    if (affordable_threads(1) == 0) return team;
    std::promise<void> has_started;
    const std::future<void> start = has_started.get_future();
    team.emplace_back(host, wanted, serve, std::move(has_started));
    start.wait();
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the caller works alone
  }
  return team;
}

}  // namespace haarfbm::runtime
