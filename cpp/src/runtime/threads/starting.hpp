// What either team does to start threads without harm to the program.
#pragma once

#include <csignal>
#include <cstddef>

namespace haarfbm::runtime {

#ifdef _WIN32  // which has neither limits on a process's threads nor signals for them to take

inline int affordable_threads(int wanted, std::size_t /*least_stack*/ = 0) noexcept {
  return wanted;
}
struct BlockedSignals {};

#else

/// How many of `wanted` threads to start, found by trial: at most half of those that could be,
/// since the work needs some of whatever runs out.
int affordable_threads(int wanted, std::size_t least_stack = 0) noexcept;

/// Threads that are started in its lifetime leave all signals but faults to the program's own.
class BlockedSignals {
 public:
  BlockedSignals();
  BlockedSignals(const BlockedSignals&) = delete;
  BlockedSignals& operator=(const BlockedSignals&) = delete;
  ~BlockedSignals();

 private:
  sigset_t before_{};
};

#endif

}  // namespace haarfbm::runtime
