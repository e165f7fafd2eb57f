// The process's helper threads, which serve one caller at a time. docs/threads.md says why they are
// arranged so.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "runtime/threads/sleeper.hpp"

namespace haarfbm::runtime {

class Pool {
 public:
  static Pool& the();
  /// True in a forked child, which has none of the threads, and once the process is exiting.
  static bool is_gone();

  // Only the holder of the lease may call the rest.

  /// Makes a team of this many helpers, or of as many as can be had. False if that is none.
  bool reserve(int helpers);
  /// Ends the team. The next call makes another.
  void disband();
  /// Each helper that comes before `close` runs `work(member)`, with `member` from 1 to `helpers`.
  void open(int helpers, const std::function<void(int)>& work);
  /// Waits for those at work, and calls `meanwhile` every few milliseconds.
  void close(Clock::time_point spin_until, const std::function<void()>& meanwhile);

 private:
  static constexpr std::uint32_t kOpen = 1U << 31;

  void serve(int member);
  void help(int member);
  void wake(int member);
  void dismiss();
  void join();
  static void leave_at_exit();

  std::mutex changing_team_;
  std::vector<std::thread> team_;
  std::vector<Sleeper> sleepers_;  // by member
  std::atomic<int> serving_{0};
  std::atomic<bool> is_dismissed_{false};
  int most_asked_ = 0;
  bool leaves_at_exit_ = false;

  const std::function<void(int)>* work_ = nullptr;
  std::atomic<int> helpers_{0};
  std::atomic<std::uint32_t> door_{0};  // kOpen, and the number of helpers inside
  std::atomic<std::uint64_t> jobs_{0};
  Sleeper caller_;
};

}  // namespace haarfbm::runtime
