#include "runtime/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <thread>
#include <vector>

#include "runtime/checks.hpp"

#ifdef _OPENMP
#include <omp.h>
#ifndef _WIN32
#include <pthread.h>
#endif
#endif

namespace haarfbm::runtime {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr auto kPollInterval = 50ms;
constexpr double kShortestParallelWork = 30e3;  // nanoseconds

/// Unwinds the tasks of a job that has already failed.
struct Stopped : std::exception {};

/// What the threads of one parallel_for share.
struct Job {
  const std::function<void()>& poll;
  std::atomic<bool> failed{false};
  std::exception_ptr error = nullptr;
};

struct Membership {
  Job* job = nullptr;
  bool is_caller = false;
};

thread_local Membership current;
// Kept across calls, so that a long run of short loops is polled too.
thread_local Clock::rep last_poll = 0;

/// Runs `work` as part of `job`. No exception leaves: one that left a parallel region would abort.
template <class Work>
void take_part(Job& job, bool is_caller, const Work& work) {
  const Membership outer = current;
  current = {&job, is_caller};
  try {
    work();
  } catch (...) {
    if (!job.failed.exchange(true)) job.error = std::current_exception();
  }
  current = outer;
}

void run_in_order(std::int64_t tasks, const std::function<void(std::int64_t)>& body) {
  for (std::int64_t task = 0; task < tasks; ++task) {
    body(task);
    checkpoint();
  }
}

#ifdef _OPENMP

// libgomp's threads do not survive a fork, and the child would wait for them for ever.
std::atomic<bool> forked{false};
#ifndef _WIN32
[[maybe_unused]] const int fork_handler = pthread_atfork(nullptr, nullptr, [] { forked = true; });
#endif

/// One thread's run of tasks. Apart, threads do not fault in the same pages of a fresh result.
struct alignas(64) Share {
  std::atomic<std::int64_t> next{0};
  std::int64_t stop = 0;
};

void poll_until_idle(const std::atomic<int>& busy) {
  const auto start = Clock::now();
  while (busy > 0) {
    checkpoint();
    if (Clock::now() - start < 2ms) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(200us);
    }
  }
}

void run_on_team(Job& job, int threads, std::int64_t tasks,
                 const std::function<void(std::int64_t)>& body) {
  std::vector<Share> shares(threads);
  for (int i = 0; i < threads; ++i) {
    shares[i].next = i * (tasks / threads);
    shares[i].stop = i + 1 < threads ? (i + 1) * (tasks / threads) : tasks;
  }
  std::atomic<int> busy{0};
#pragma omp parallel num_threads(threads)
  {
    const int self = omp_get_thread_num();
    ++busy;
    take_part(job, self == 0, [&] {
      for (int i = 0; i < threads; ++i) {  // its own share first, then what the others have left
        Share& share = shares[(self + i) % threads];
        for (auto task = share.next++; task < share.stop; task = share.next++) {
          body(task);
          checkpoint();
        }
      }
    });
    --busy;
    if (self == 0 && job.poll) take_part(job, true, [&] { poll_until_idle(busy); });
  }
}

#endif

}  // namespace

bool has_openmp() {
#ifdef _OPENMP
  return true;
#else
  return false;
#endif
}

int thread_count(const Execution& execution) {
  check_threads(execution);
#ifdef _OPENMP
  if (!forked && omp_in_parallel() == 0) {
    return execution.threads != 0 ? execution.threads : omp_get_max_threads();
  }
#endif
  return 1;
}

Execution fitted(const Execution& execution, double nanoseconds) {
  if (thread_count(execution) > 1 && nanoseconds >= kShortestParallelWork) return execution;
  return {1, execution.poll};
}

void checkpoint() {
  const auto [job, is_caller] = current;
  if (job == nullptr) return;
  if (job->failed.load(std::memory_order_relaxed)) throw Stopped();
  if (!is_caller || !job->poll) return;
  const Clock::rep now = Clock::now().time_since_epoch().count();
  if (Clock::duration(now - last_poll) < kPollInterval) return;
  last_poll = now;
  job->poll();
}

void parallel_for(std::int64_t tasks, const Execution& execution,
                  const std::function<void(std::int64_t)>& body) {
  const auto threads = static_cast<int>(std::min<std::int64_t>(thread_count(execution), tasks));
  if (threads <= 1 && !execution.poll) {
    run_in_order(tasks, body);
    return;
  }
  Job job{execution.poll};
  if (threads <= 1) take_part(job, true, [&] { run_in_order(tasks, body); });
#ifdef _OPENMP
  if (threads > 1) run_on_team(job, threads, tasks, body);
#endif
  if (job.error) std::rethrow_exception(job.error);
}

void parallel_ranges(std::int64_t count, std::int64_t size, const Execution& execution,
                     const std::function<void(Range)>& body) {
  parallel_for(divide_up(count, size), execution,
               [&](std::int64_t task) { body({task * size, std::min(count, (task + 1) * size)}); });
}

void parallel_tiles(Extent table, Extent tile, const Execution& execution,
                    const std::function<void(Range, Range)>& body) {
  const std::int64_t across = divide_up(table.columns, tile.columns);
  parallel_for(divide_up(table.rows, tile.rows) * across, execution, [&](std::int64_t task) {
    const std::int64_t row = task / across * tile.rows;
    const std::int64_t column = task % across * tile.columns;
    body({row, std::min(table.rows, row + tile.rows)},
         {column, std::min(table.columns, column + tile.columns)});
  });
}

}  // namespace haarfbm::runtime
