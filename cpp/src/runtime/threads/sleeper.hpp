#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>

namespace haarfbm::runtime {

using Clock = std::chrono::steady_clock;

/// Where one thread waits for a condition on atomics. Waking it is free while it is awake.
class alignas(64) Sleeper {
 public:
  /// Whether the condition is met within `longest`.
  template <class Condition>
  bool sleep(Clock::duration longest, const Condition& is_met) {
    if (is_met()) return true;
    std::unique_lock lock(mutex_);
    is_asleep_ = true;
    const bool result = bell_.wait_for(lock, longest, is_met);
    is_asleep_ = false;
    return result;
  }

  /// Comes after the change that meets the condition.
  void wake() {
    if (!is_asleep_) return;
    {
      const std::scoped_lock lock(mutex_);
    }
    bell_.notify_one();
  }

 private:
  std::atomic<bool> is_asleep_{false};
  std::mutex mutex_;
  std::condition_variable bell_;
};

}  // namespace haarfbm::runtime
