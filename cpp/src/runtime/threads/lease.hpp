// Who has the pool, and whether it has been worth having.
#pragma once

#include <functional>
#include <utility>

#include "runtime/threads/sleeper.hpp"

namespace haarfbm::runtime {

/// The most threads for a call from here, the caller included. 0 asks for the user's setting.
int threads_allowed(int asked);

/// Whether the helpers serve another caller, or are backing off.
bool helpers_are_away();

/// One caller's use of the helpers.
class Lease {
 public:
  /// Each helper that comes in time runs `work(member)`, with `member` from 1 to `helpers`.
  /// It must not throw, and should return once `Pool::is_gone`.
  Lease(int helpers, std::function<void(int)> work) : helpers_(helpers), work_(std::move(work)) {}

  /// Calls the helpers, unless they are here already, or away.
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

}  // namespace haarfbm::runtime
