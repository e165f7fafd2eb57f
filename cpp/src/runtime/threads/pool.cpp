#include "runtime/threads/pool.hpp"

#include <cstdlib>
#include <exception>
#include <memory>
#include <utility>

#include "runtime/memory/lazy.hpp"
#include "runtime/threads/checkpoint.hpp"
#include "runtime/threads/starting.hpp"
#include "runtime/threads/team.hpp"

#ifdef _WIN32
#include "runtime/machine/windows.hpp"
#else
#include <pthread.h>
#endif

namespace haarfbm::runtime {
namespace {

using namespace std::chrono_literals;

/// Long enough to span the gap between the calls of a loop, and so spare each a wake-up.
constexpr Clock::duration kHelperSpin = 200us;

std::atomic<bool> pool_is_gone{false};

#ifndef _WIN32
// A fork copies no thread, and may copy a held lock.
[[maybe_unused]] const int fork_handler =
    pthread_atfork(nullptr, nullptr, [] { pool_is_gone = true; });
#endif

}  // namespace

Pool& Pool::the() {
  return *made_once([] { return std::make_unique<Pool>(); });
}

bool Pool::is_gone() { return pool_is_gone.load(std::memory_order_relaxed); }

// A team never shrinks, and grows by being replaced, so threads start only here.
bool Pool::reserve(int helpers) {
  if (helpers <= most_asked_) return !team_.empty();
  std::vector<Sleeper> sleepers(1 + helpers);
  const std::scoped_lock lock(changing_team_);
  if (is_gone()) return false;
  dismiss();
  join();
  sleepers_.swap(sleepers);
  is_dismissed_ = false;
  [[maybe_unused]] const BlockedSignals blocked;
  team_ = start_team(helpers, [this](int member) { serve(member); });
  // After OpenMP's own handler, so as to run before it.
  if (!std::exchange(leaves_at_exit_, true)) leave_at_exit();
  most_asked_ = helpers;
  return !team_.empty();
}

void Pool::disband() {
  const std::scoped_lock lock(changing_team_);
  if (is_gone()) return;
  dismiss();
  join();
  most_asked_ = 0;
}

void Pool::open(int helpers, const std::function<void(int)>& work) {
  work_ = &work;
  helpers_ = helpers;
  door_ = kOpen;
  ++jobs_;
  wake(1);
}

void Pool::close(Clock::time_point spin_until, const std::function<void()>& meanwhile) {
  const auto is_done = [&] { return door_ == 0; };
  door_ &= ~kOpen;
  while (!is_done() && Clock::now() < spin_until) {
  }
  while (!caller_.sleep(10ms, is_done)) meanwhile();
}

void Pool::serve(int member) {
  ++serving_;
  // These make the thread's local storage now. Later there may be no room, and glibc then aborts.
  checkpoint();
  static_cast<void>(std::current_exception());
  for (std::uint64_t seen = 0; !is_dismissed_;) {
    const auto is_called = [&] {
      return (jobs_ != seen && member > 0 && member <= helpers_) || is_dismissed_;
    };
    const auto spin_until = Clock::now() + kHelperSpin;
    while (!is_called() && Clock::now() < spin_until) std::this_thread::yield();
    if (!sleepers_[member].sleep(24h, is_called)) continue;
    seen = jobs_;
    if (!is_dismissed_) help(member);
  }
  --serving_;
}

void Pool::help(int member) {
  std::uint32_t door = door_;
  do {
    if ((door & kOpen) == 0) return;
  } while (!door_.compare_exchange_weak(door, door + 1));
  // Each wakes two more, so the caller pays for one wake-up however many come.
  wake(2 * member);
  wake(2 * member + 1);
  if (member <= helpers_) (*work_)(member);
  if (--door_ == 0) caller_.wake();
}

void Pool::wake(int member) {
  if (member <= helpers_) sleepers_[member].wake();
}

void Pool::dismiss() {
  is_dismissed_ = true;
  for (Sleeper& sleeper : sleepers_) sleeper.wake();
}

void Pool::join() {
  for (std::thread& thread : team_) thread.join();
  team_.clear();
}

// No helper may be left in code that has been unloaded.
void Pool::leave_at_exit() {
#ifdef _WIN32
  // Windows cannot join a thread while it unloads a library, and ends them all before an exit.
  HMODULE self = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                     reinterpret_cast<LPCWSTR>(&pool_is_gone), &self);
  static_cast<void>(std::atexit([] { pool_is_gone = true; }));
#else
  static_cast<void>(std::atexit([] {
    if (pool_is_gone.exchange(true)) return;
    Pool& pool = the();
    const std::scoped_lock lock(pool.changing_team_);
    pool.dismiss();
    const auto patience = Clock::now() + 200ms;  // a task of another thread's call may be long
    while (pool.serving_ > 0 && Clock::now() < patience) std::this_thread::sleep_for(50us);
    if (pool.serving_ == 0) pool.join();
  }));
#endif
}

}  // namespace haarfbm::runtime
