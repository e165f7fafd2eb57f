// The threads that help a caller. Nothing else in the core knows of OpenMP. docs/threads.md says
// why they are arranged so.
#pragma once

#include <chrono>
#include <functional>
#include <utility>

namespace haarfbm::runtime {

using Clock = std::chrono::steady_clock;

bool has_openmp();

/// The most threads for a call from here, the caller included. 0 asks for OpenMP's setting.
int threads_allowed(int asked);

/// One caller's use of the process's helpers.
class Lease {
 public:
  /// Each helper that comes in time runs `work(member)`, with `member` from 1 to `helpers`.
  /// It must not throw, and should return when `helpers_must_leave`.
  Lease(int helpers, std::function<void(int)> work) : helpers_(helpers), work_(std::move(work)) {}

  /// Calls the helpers, unless they are here already, serve another caller, or are resting.
  void try_start();
  /// Turns late helpers away, and waits for those at work. It calls `meanwhile`, which must not
  /// throw, every few milliseconds.
  void finish(bool was_helped, const std::function<void()>& meanwhile);

 private:
  int helpers_;
  std::function<void(int)> work_;
  bool may_start_ = true;
  bool has_started_ = false;
  Clock::time_point started_;
  Clock::duration spent_calling_{};
};

/// Whether they serve another caller, or are resting.
bool helpers_are_away();
/// True once the process is exiting.
bool helpers_must_leave();

}  // namespace haarfbm::runtime
