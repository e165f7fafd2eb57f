#pragma once

#include <atomic>
#include <memory>

namespace haarfbm::runtime {

/// Threads that race may each make a value, and all get the first. It takes no lock, so a fork
/// cannot leave one held.
template <class T, class Make>
const T& first_made(std::atomic<const T*>& value, const Make& make) {
  const T* held = value.load(std::memory_order_acquire);
  if (held != nullptr) return *held;
  auto made = std::unique_ptr<const T>(new T(make()));
  return value.compare_exchange_strong(held, made.get()) ? *made.release() : *held;
}

/// A value that is made when first asked for.
template <class T>
class Lazy {
 public:
  Lazy() = default;
  Lazy(const Lazy&) = delete;
  Lazy& operator=(const Lazy&) = delete;
  ~Lazy() { delete value_.load(); }

  template <class Make>
  const T& get(const Make& make) const {
    return first_made(value_, make);
  }

 private:
  mutable std::atomic<const T*> value_{nullptr};
};

/// A constant for the whole process, one for each lambda. Unlike a plain static it is never
/// destroyed, so a global object's destructor may still use it, and it takes no lock.
template <class Make>
const auto& made_once(const Make& make) {
  using Value = decltype(make());
  static std::atomic<const Value*> value{nullptr};
  return first_made(value, make);
}

}  // namespace haarfbm::runtime
