// Running the core without the GIL.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <thread>

#include "bindings.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::bindings {
namespace {

// Signal handlers run on this thread alone. Others do not poll: taking the GIL would only stall
// them, and would kill a daemon thread in mid-call at exit.
std::atomic<unsigned long> main_thread{0};

int note_main_thread(void* /*unused*/) {
  main_thread = PyThread_get_thread_ident();
  return 0;
}

void check_signals() {
  const py::gil_scoped_acquire gil;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

int thread_request(const py::object& threads) {
  return threads.is_none() ? 0 : static_cast<int>(within(runtime::kThreads, threads));
}

/// At exit Python unwinds a thread that wants the GIL, which would abort in the parallel-for. This
/// parks it instead, as Python 3.14 itself does.
struct ParkIfUnwound {
  bool is_armed = true;

  ~ParkIfUnwound() {
    while (is_armed) std::this_thread::sleep_for(std::chrono::hours(1));  // NOLINT(*-infinite-loop)
  }
};

/// Without the GIL.
void report(PyObject* progress, std::int64_t done) {
  ParkIfUnwound guard;
  const PyGILState_STATE gil = PyGILState_Ensure();
  PyObject* result = PyObject_CallFunction(progress, "L", static_cast<long long>(done));
  std::exception_ptr error;
  if (result == nullptr) error = std::make_exception_ptr(py::error_already_set());
  Py_XDECREF(result);
  PyGILState_Release(gil);
  guard.is_armed = false;
  if (error) std::rethrow_exception(error);
}

std::string index_of(std::int64_t series, const Shape& shape) {
  std::string text = "]";
  for (std::size_t axis = shape.size(); axis-- > 0; series /= shape[axis]) {
    text.insert(0, (axis > 0 ? ", " : "[") + std::to_string(series % shape[axis]));
  }
  return text;
}

}  // namespace

void run(const py::object& threads, const std::function<void(const Execution&)>& work) {
  Execution execution{thread_request(threads)};
  if (PyThread_get_thread_ident() == main_thread) execution.poll = check_signals;
  // No scope guard: at exit, retaking the GIL unwinds a daemon thread, which a destructor forbids.
  std::exception_ptr error;
  PyThreadState* state = PyEval_SaveThread();
  try {
    work(execution);
  } catch (...) {
    error = std::current_exception();
  }
  PyEval_RestoreThread(state);
  if (error) std::rethrow_exception(error);
}

void run_with_progress(const py::object& threads, const py::object& progress,
                       const std::atomic<std::int64_t>& done,
                       const std::function<void(const Execution&)>& work) {
  run(threads, [&](const Execution& execution) {
    const auto poll = [&] {
      if (execution.poll) execution.poll();
      report(progress.ptr(), done);
    };
    work(progress.is_none() ? execution : Execution{execution.threads, poll});
  });
}

Doubles tabulated(py::ssize_t count, const std::function<double(std::int64_t)>& value) {
  Doubles result(count);
  run(py::none(), [&, out = result.mutable_data()](const Execution& execution) {
    runtime::parallel_ranges(count, 4096, execution, [&](runtime::Range range) {
      for (auto i = range.start; i < range.stop; ++i) out[i] = value(i);
    });
  });
  return result;
}

std::string for_each_series(const Shape& shape, const std::function<void(std::int64_t)>& work,
                            const py::object& threads, const py::object& progress, bool goes_on) {
  const std::int64_t count = size_of(shape);
  std::atomic<std::int64_t> done{0};
  std::atomic<std::int64_t> first_refused{count};
  std::mutex mutex;
  std::string cause;
  const auto task = [&](std::int64_t series) {
    try {
      if (goes_on || series < first_refused) work(series);
    } catch (const std::invalid_argument& refusal) {
      const std::scoped_lock lock(mutex);
      if (series < first_refused) cause = refusal.what();
      first_refused = std::min<std::int64_t>(first_refused, series);
    }
    ++done;
  };
  run_with_progress(threads, progress, done, [&](const Execution& execution) {
    runtime::parallel_for(count, execution, task);
  });
  if (!cause.empty() && !shape.empty()) cause += ", in series " + index_of(first_refused, shape);
  if (!cause.empty() && !goes_on) throw std::invalid_argument(cause);
  return cause;
}

void bind_execution(py::module_& module) {
  // A pending call runs where signal handlers do. `threading` would name a greenlet under gevent.
  Py_AddPendingCall(note_main_thread, nullptr);
  if (const auto os = py::module_::import("os"); py::hasattr(os, "register_at_fork")) {
    os.attr("register_at_fork")(py::arg("after_in_child") =
                                    py::cpp_function([] { note_main_thread(nullptr); }));
  }
  module.def("check_threads", [](const py::object& threads) { thread_request(threads); });
}

}  // namespace haarfbm::bindings
