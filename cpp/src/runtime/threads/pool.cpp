#include "runtime/threads/pool.hpp"

#ifdef _OPENMP

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <condition_variable>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "runtime/checks/arguments.hpp"
#include "runtime/machine/container.hpp"
#include "runtime/memory/lazy.hpp"

#ifndef _WIN32
#include <pthread.h>
#endif

namespace haarfbm::runtime {
namespace {

using namespace std::chrono_literals;

/// Long enough to span the gap between the calls of a loop, and so spare each a wake-up.
constexpr Clock::duration kHostSpin = 200us;
constexpr Clock::duration kLongestCallerSpin = 500us;
/// Where helpers have cost a caller time, they rest for so many times as long.
constexpr int kRestPerLoss = 16;
constexpr Clock::duration kLongestRest = 200ms;

// A fork copies no thread, and may copy a held lock.
std::atomic<bool> forked{false};
#ifndef _WIN32
[[maybe_unused]] const int fork_handler = pthread_atfork(nullptr, nullptr, [] { forked = true; });
#endif
std::atomic<bool> exiting{false};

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
  return static_cast<int>(std::min<double>({quota, kThreads.high, 1.0 * omp_get_num_procs()}));
}

/// How many of `wanted` more threads can exist. OpenMP would end the process at one that cannot.
int startable_threads(int wanted) {
  std::mutex gate;
  std::vector<std::thread> trial;
  trial.reserve(wanted);
  std::size_t started = 0;
  {
    const std::scoped_lock shut(gate);
    try {
      while (trial.size() < static_cast<std::size_t>(wanted)) {
        trial.emplace_back([&] { const std::scoped_lock pass(gate); });
      }
      started = trial.size();
    } catch (const std::exception&) {
      started = trial.size() / 2;  // the work needs some of what has run out
    }
  }
  for (std::thread& thread : trial) thread.join();
  return static_cast<int>(started);
}

/// The helpers: a thread of our own, the host, and the OpenMP team that it starts for each job.
class Pool {
 public:
  static Pool& the() {
    return *made_once([] { return std::make_unique<Pool>(); });
  }

  bool is_away(Clock::time_point now) const { return is_taken_ || now < rests_until_.load(); }

  /// The calls after this are for the one caller that has taken the pool.
  bool try_take(Clock::time_point now) { return !is_away(now) && !is_taken_.exchange(true); }

  void release(Clock::time_point rests_until) {
    rests_until_ = rests_until;
    is_taken_ = false;
  }

  /// False if no thread can be had.
  bool open(int helpers, const std::function<void(int)>& work) {
    if (helpers > most_asked_) grow(helpers);
    if (capacity_ == 0) return false;
    work_ = &work;
    helpers_ = std::min(helpers, capacity_);
    door_ = kOpen;
    ++jobs_;
    wake(host_);
    return true;
  }

  void close(Clock::time_point spin_until, const std::function<void()>& meanwhile) {
    // After growing it waits for the new threads, so that no call leaves any still to be made.
    const auto is_done = [&] {
      return door_ == 0 && (!has_grown_ || teams_ended_ == jobs_ || exiting);
    };
    door_ &= ~kOpen;
    if (host_binds_) wake(host_);
    while (!is_done() && Clock::now() < spin_until) {
    }
    while (!sleep(caller_, 10ms, is_done)) meanwhile();
    has_grown_ = false;
  }

  bool has_grown() const { return has_grown_; }

 private:
  static constexpr std::uint32_t kOpen = 1U << 31;

  struct Sleeper {
    std::atomic<bool> is_asleep{false};
    std::mutex mutex;
    std::condition_variable bell;
  };

  template <class Condition>
  static bool sleep(Sleeper& sleeper, Clock::duration longest, const Condition& is_met) {
    if (is_met()) return true;
    std::unique_lock lock(sleeper.mutex);
    sleeper.is_asleep = true;
    const bool result = sleeper.bell.wait_for(lock, longest, is_met);
    sleeper.is_asleep = false;
    return result;
  }

  static void wake(Sleeper& sleeper) {
    if (!sleeper.is_asleep) return;
    {
      const std::scoped_lock lock(sleeper.mutex);
    }
    sleeper.bell.notify_one();
  }

  void grow(int helpers) {
    most_asked_ = helpers;
    has_grown_ = true;
    try {
      const int more = startable_threads(helpers - capacity_);
      if (more > 0 && !thread_.joinable()) {
        // A bound host shares the first place with the caller, and so leaves the work to its team.
        host_binds_ = omp_get_proc_bind() != omp_proc_bind_false;
        thread_ = std::thread([this] { host(); });
        static_cast<void>(std::atexit([] { the().dismiss(); }));
      }
      capacity_ += more;
    } catch (const std::exception&) {
      has_grown_ = false;
    }
  }

  void host() {
    for (std::uint64_t seen = 0; !exiting; teams_ended_ = seen, wake(caller_)) {
      const auto is_called = [&] { return jobs_ != seen || exiting; };
      const auto spin_until = Clock::now() + kHostSpin;
      while (!is_called() && Clock::now() < spin_until) std::this_thread::yield();
      while (!sleep(host_, 24h, is_called)) {
      }
      seen = jobs_;
      if (!exiting) run_team(seen);
    }
    has_host_left_ = true;
  }

  void run_team(std::uint64_t job) {
    const int first_member = host_binds_ ? 0 : 1;
#pragma omp parallel num_threads(helpers_ + 1 - first_member)
    {
      const int member = first_member + omp_get_thread_num();
      if (member > 0) {
        help(member);
      } else {
        sleep(host_, 24h, [&] { return (door_ & kOpen) == 0 || jobs_ != job || exiting; });
      }
    }
  }

  void help(int member) {
    std::uint32_t door = door_;
    do {
      if ((door & kOpen) == 0) return;
    } while (!door_.compare_exchange_weak(door, door + 1));
    if (member <= helpers_) (*work_)(member);
    if (--door_ == 0) wake(caller_);
  }

  /// At exit, or when the library is unloaded, no helper may be left in its code or OpenMP's.
  void dismiss() {
    if (forked) return;
    exiting = true;
#ifndef _WIN32  // which has ended the other threads by now
    wake(host_);
    const auto patience = Clock::now() + 200ms;
    while (!has_host_left_ && Clock::now() < patience) std::this_thread::sleep_for(50us);
    if (has_host_left_) thread_.join();
#endif
  }

  std::atomic<bool> is_taken_{false};
  std::atomic<Clock::time_point> rests_until_{Clock::time_point::min()};
  int most_asked_ = 0;
  int capacity_ = 0;
  bool has_grown_ = false;
  bool host_binds_ = false;
  std::thread thread_;

  const std::function<void(int)>* work_ = nullptr;
  std::atomic<int> helpers_{0};
  std::atomic<std::uint32_t> door_{0};  // kOpen, and the number of helpers inside
  std::atomic<std::uint64_t> jobs_{0};
  std::atomic<std::uint64_t> teams_ended_{0};
  std::atomic<bool> has_host_left_{false};
  Sleeper host_;
  Sleeper caller_;
};

}  // namespace

bool has_openmp() { return true; }

bool helpers_are_away() { return Pool::the().is_away(Clock::now()); }

bool helpers_must_leave() { return exiting.load(std::memory_order_relaxed); }

int threads_allowed(int asked) {
  if (asked == 1 || forked || exiting || omp_in_parallel() != 0) return 1;
  const int setting = std::min(asked != 0 ? asked : omp_get_max_threads(), omp_get_thread_limit());
  return setting > 1 ? std::min(setting, processors()) : 1;
}

void Lease::try_start() {
  if (!may_start_) return;
  Pool& pool = Pool::the();
  const auto now = Clock::now();
  if (!pool.try_take(now)) return;
  may_start_ = false;
  has_started_ = pool.open(helpers_, work_);
  if (!has_started_) pool.release(now);
  started_ = Clock::now();
  spent_calling_ = started_ - now;
}

void Lease::finish(bool was_helped, const std::function<void()>& meanwhile) {
  may_start_ = false;
  if (!has_started_) return;
  Pool& pool = Pool::the();
  const bool is_first_use = pool.has_grown();
  const auto stopped = Clock::now();
  const Clock::duration worked = stopped - started_;
  pool.close(stopped + std::min(worked / 2, kLongestCallerSpin), meanwhile);
  // A helper that came has saved the caller about as long as the caller worked.
  const auto now = Clock::now();
  const Clock::duration saved = was_helped ? worked : Clock::duration{};
  const Clock::duration loss = spent_calling_ + (now - stopped) - saved;
  pool.release(is_first_use ? now : now + std::min(kRestPerLoss * loss, kLongestRest));
}

}  // namespace haarfbm::runtime

#else

namespace haarfbm::runtime {

bool has_openmp() { return false; }
bool helpers_are_away() { return true; }
bool helpers_must_leave() { return false; }
int threads_allowed(int /*asked*/) { return 1; }
void Lease::try_start() {}
void Lease::finish(bool /*was_helped*/, const std::function<void()>& /*meanwhile*/) {}

}  // namespace haarfbm::runtime

#endif
