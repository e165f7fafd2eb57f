#pragma once

#include <atomic>
#include <memory>

namespace haarfbm::runtime {

/// A value that is made when first asked for. Threads that race may each make one, and all get the
/// first. It takes no lock, so a fork cannot leave one held.
template <class T>
class Lazy {
 public:
  Lazy() = default;
  Lazy(const Lazy&) = delete;
  Lazy& operator=(const Lazy&) = delete;
  ~Lazy() { delete value_.load(); }

  template <class Make>
  const T& get(const Make& make) const {
    const T* held = value_.load(std::memory_order_acquire);
    if (held != nullptr) return *held;
    auto made = std::unique_ptr<const T>(new T(make()));
    return value_.compare_exchange_strong(held, made.get()) ? *made.release() : *held;
  }

 private:
  mutable std::atomic<const T*> value_{nullptr};
};

}  // namespace haarfbm::runtime
