#include "runtime/threads/lease.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <new>
#include <string>

#include "runtime/checks/arguments.hpp"
#include "runtime/machine/container.hpp"
#include "runtime/memory/lazy.hpp"
#include "runtime/threads/pool.hpp"
#include "runtime/threads/team.hpp"

#ifndef _WIN32
#include <pthread.h>
#endif

namespace haarfbm::runtime {
namespace {

constexpr Clock::duration kLongestCallerSpin = std::chrono::microseconds(500);
/// Where helpers have cost a caller time, calls do without them for so many times as long.
constexpr int kBackOffPerLoss = 16;
constexpr Clock::duration kLongestBackOff = std::chrono::milliseconds(200);

std::atomic<bool> is_leased{false};
std::atomic<Clock::time_point> back_off_until{Clock::time_point::min()};

#ifndef _WIN32
// Idle helpers leave before a fork, at which Python warns of any other thread.
void before_fork() noexcept {
  if (Pool::is_gone() || is_leased.exchange(true)) return;
  Pool::the().disband();
  is_leased = false;
}
[[maybe_unused]] const int disbands_at_fork = pthread_atfork(before_fork, nullptr, nullptr);
#endif

int processors() {
  const int stated = made_once([] {
    const char* text = std::getenv("HAARFBM_PROCESSORS");
    if (text == nullptr || *text == '\0') return 0;
    const Limit limit{"HAARFBM_PROCESSORS", kThreads.low, kThreads.high};
    char* end = nullptr;
    const std::int64_t count = std::strtoll(text, &end, 10);
    if (*end != '\0') limit.refuse("'" + std::string(text) + "'");
    return static_cast<int>(limit.check(count));
  });
  if (stated > 0) return stated;
  const double quota = made_once([] { return std::ceil(container_processors()); });
  return static_cast<int>(std::min<double>({quota, kThreads.high, 1.0 * affinity_processors()}));
}

bool has_team_of(int helpers) {
  try {
    return Pool::the().reserve(helpers);
  } catch (const std::bad_alloc&) {
    return false;
  }
}

}  // namespace

int threads_allowed(int asked) {
  if (asked == 1 || Pool::is_gone()) return 1;
  const int setting = threads_by_setting(asked);
  return setting > 1 ? std::min(setting, processors()) : 1;
}

bool helpers_are_away() { return is_leased || Clock::now() < back_off_until.load(); }

void Lease::try_start() {
  if (!may_start_ || helpers_are_away() || is_leased.exchange(true)) return;
  may_start_ = false;
  has_started_ = has_team_of(helpers_);
  if (!has_started_) {
    is_leased = false;
    return;
  }
  const auto called = Clock::now();
  Pool::the().open(helpers_, work_);
  started_ = Clock::now();
  spent_calling_ = started_ - called;
}

void Lease::finish(bool was_helped, const std::function<void()>& meanwhile) {
  may_start_ = false;
  if (!has_started_) return;
  const auto stopped = Clock::now();
  const Clock::duration worked = stopped - started_;
  Pool::the().close(stopped + std::min(worked / 2, kLongestCallerSpin), meanwhile);
  // A helper that came has saved the caller about as long as the caller worked.
  const auto now = Clock::now();
  const Clock::duration saved = was_helped ? worked : Clock::duration{};
  const Clock::duration loss = spent_calling_ + (now - stopped) - saved;
  back_off_until = now + std::min(kBackOffPerLoss * loss, kLongestBackOff);
  is_leased = false;
}

}  // namespace haarfbm::runtime
