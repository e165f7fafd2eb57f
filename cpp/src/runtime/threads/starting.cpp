#include "runtime/threads/starting.hpp"

#ifndef _WIN32

#include <pthread.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <new>

namespace haarfbm::runtime {

// Not std::threads: those call malloc, which would keep 64 MB of addresses for each after the
// trial.
int affordable_threads(int wanted, std::size_t least_stack) noexcept {
  const std::unique_ptr<pthread_t[]> trial(new (std::nothrow) pthread_t[2 * wanted]);
  if (!trial) return 0;
  pthread_attr_t attributes;
  std::size_t stack = 0;
  pthread_attr_init(&attributes);
  pthread_attr_getstacksize(&attributes, &stack);
  pthread_attr_setstacksize(&attributes, std::max(stack, least_stack));
  const auto pass = [](void* gate) -> void* {
    const std::scoped_lock lock(*static_cast<std::mutex*>(gate));
    return nullptr;
  };
  std::mutex gate;
  int started = 0;
  gate.lock();
  while (started < 2 * wanted && pthread_create(&trial[started], &attributes, pass, &gate) == 0) {
    ++started;
  }
  gate.unlock();
  for (int i = 0; i < started; ++i) pthread_join(trial[i], nullptr);
  pthread_attr_destroy(&attributes);
  return started / 2;
}

BlockedSignals::BlockedSignals() {
  sigset_t blocked;
  sigfillset(&blocked);
  for (const int fault : {SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS, SIGTRAP}) {
    sigdelset(&blocked, fault);
  }
  pthread_sigmask(SIG_BLOCK, &blocked, &before_);
}

BlockedSignals::~BlockedSignals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

}  // namespace haarfbm::runtime

#endif
