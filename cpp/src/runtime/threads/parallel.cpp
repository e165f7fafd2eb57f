#include "runtime/threads/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>

#include "runtime/checks/arguments.hpp"
#include "runtime/threads/lease.hpp"
#include "runtime/threads/pool.hpp"

namespace haarfbm::runtime {
namespace {

constexpr std::chrono::milliseconds kPollInterval{50};
constexpr int kMostShares = 128;                // further threads join in one
constexpr double kShortestParallelWork = 30e3;  // nanoseconds
constexpr double kShortestWorkToJoinLate = 1e6;

/// Unwinds the tasks of a job that has already failed.
struct Stopped : std::exception {};

/// What the threads of one parallel_for share.
struct Job {
  const std::function<void()>& poll;
  const Job* outer;  ///< in a task of which this one runs; or null
  Lease* lease = nullptr;
  std::atomic<bool> failed{false};
  std::exception_ptr error = nullptr;
};

struct Membership {
  Job* job = nullptr;
  bool is_caller = false;
  bool is_in_team = false;
};

thread_local Membership current;
// Kept across calls, so that a long run of short loops is polled too.
thread_local Clock::rep last_poll = 0;

/// Runs `work` as part of `job`. No exception leaves: one that left a helper would abort.
template <class Work>
void take_part(Job& job, bool is_caller, const Work& work) {
  const Membership outer = current;
  current = {&job, is_caller, outer.is_in_team || job.lease != nullptr};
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

/// One thread's run of tasks. Apart, threads do not fault in the same pages of a fresh result.
struct alignas(64) Share {
  std::atomic<std::int64_t> next{0};
  std::int64_t stop = 0;
};

void run_with_help(Job& job, int threads, std::int64_t tasks,
                   const std::function<void(std::int64_t)>& body) {
  Share shares[kMostShares];
  const int count = std::min(threads, kMostShares);
  for (int i = 0; i < count; ++i) {
    shares[i].next = i * (tasks / count);
    shares[i].stop = i + 1 < count ? (i + 1) * (tasks / count) : tasks;
  }
  std::atomic<bool> was_helped{false};
  const auto work = [&](int member) {
    take_part(job, member == 0, [&] {
      for (int i = 0; i < count; ++i) {  // its own share first, then what the others have left
        Share& share = shares[(member + i) % count];
        while (member == 0 || !Pool::is_gone()) {
          const std::int64_t task = share.next++;
          if (task >= share.stop) break;
          if (member != 0) was_helped.store(true, std::memory_order_relaxed);
          body(task);
          checkpoint();
        }
      }
    });
  };
  Lease lease(threads - 1, std::cref(work));
  job.lease = &lease;
  lease.try_start();
  work(0);
  lease.finish(was_helped, [&] { take_part(job, true, checkpoint); });
  job.lease = nullptr;
}

}  // namespace

int thread_count(const Execution& execution) {
  check_threads(execution);
  return current.is_in_team ? 1 : threads_allowed(execution.threads);
}

Execution fitted(const Execution& execution, double nanoseconds) {
  check_threads(execution);
  const bool is_alone = nanoseconds < kShortestParallelWork ||
                        (nanoseconds < kShortestWorkToJoinLate && helpers_are_away());
  return {is_alone ? 1 : thread_count(execution), execution.poll};
}

void checkpoint() {
  const Job* job = current.job;
  if (job == nullptr) return;
  for (const Job* each = job; each != nullptr; each = each->outer) {
    if (each->failed.load(std::memory_order_relaxed)) throw Stopped();
  }
  if (!current.is_caller) return;
  if (job->lease != nullptr) job->lease->try_start();  // the helpers may be free by now
  if (!job->poll) return;
  const Clock::rep now = Clock::now().time_since_epoch().count();
  if (Clock::duration(now - last_poll) < kPollInterval) return;
  last_poll = now;
  job->poll();
}

void parallel_for(std::int64_t tasks, const Execution& execution,
                  const std::function<void(std::int64_t)>& body) {
  check_threads(execution);
  const std::int64_t threads =
      tasks > 1 ? std::min<std::int64_t>(thread_count(execution), tasks) : 1;
  if (threads == 1 && !execution.poll) {
    run_in_order(tasks, body);
    return;
  }
  const bool inherits_poll = !execution.poll && current.is_caller;
  Job job{inherits_poll ? current.job->poll : execution.poll, current.job};
  if (threads == 1) {
    take_part(job, true, [&] { run_in_order(tasks, body); });
  } else {
    run_with_help(job, static_cast<int>(threads), tasks, body);
  }
  if (job.error) std::rethrow_exception(job.error);
}

void parallel_ranges(std::int64_t count, std::int64_t size, const Execution& execution,
                     const std::function<void(Range)>& body) {
  const auto one_range = [&](std::int64_t task) {
    body({task * size, std::min(count, (task + 1) * size)});
  };
  parallel_for(divide_up(count, size), execution, std::cref(one_range));  // a copy would allocate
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
