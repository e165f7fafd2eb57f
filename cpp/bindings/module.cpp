#include <exception>
#include <string>

#include "bindings.hpp"
#include "runtime/machine/isa.hpp"
#include "runtime/memory/budget.hpp"
#include "runtime/output/sink.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::bindings {
namespace {

// Signal handlers run on this thread alone. Others do not poll: taking the GIL would only stall
// them, and would kill a daemon thread in mid-call at exit.
unsigned long main_thread = 0;

void check_signals() {
  const py::gil_scoped_acquire gil;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

int thread_request(const py::object& threads) {
  return threads.is_none() ? 0 : static_cast<int>(within(runtime::kThreads, threads));
}

}  // namespace

std::int64_t within(const runtime::Limit& limit, const py::int_& value) {
  int overflow = 0;
  const long long number = PyLong_AsLongLongAndOverflow(value.ptr(), &overflow);
  if (overflow == 0) return limit.check(number);
  const auto bits = value.attr("bit_length")().cast<std::int64_t>();
  limit.refuse(bits < 256 ? std::string(py::repr(value))
                          : "one of " + std::to_string(bits) + " bits");
}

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

}  // namespace haarfbm::bindings

PYBIND11_MODULE(_core, module, pybind11::mod_gil_not_used()) {
  using namespace haarfbm;
  using namespace haarfbm::bindings;

  main_thread =
      py::module_::import("threading").attr("main_thread")().attr("ident").cast<unsigned long>();
  if (const auto os = py::module_::import("os"); py::hasattr(os, "register_at_fork")) {
    os.attr("register_at_fork")(py::arg("after_in_child") = py::cpp_function(
                                    [] { main_thread = PyThread_get_thread_ident(); }));
  }

  py::enum_<Kind>(module, "Kind")
      .value("fbm", Kind::fbm)
      .value("riemann_liouville", Kind::riemann_liouville);

  py::enum_<runtime::Quantity>(module, "Quantity")
      .value("values", runtime::Quantity::values)
      .value("increments", runtime::Quantity::increments);

  module.attr("version") = HAARFBM_VERSION;
  module.attr("library") = HAARFBM_LIBRARY;
  module.def("info", [] {
    const Info now = info();
    return py::make_tuple(now.version, now.instruction_set, now.openmp, now.threads);
  });
  module.def("limit_isa", runtime::limit_isa);
  module.def("check_memory", runtime::check_memory);
  module.def("check_threads", [](const py::object& threads) { thread_request(threads); });
  module.def("thread_count", [](const py::object& threads) {
    return runtime::thread_count({thread_request(threads)});
  });
  bind_law(module);
  bind_series(module);
  bind_path(module);
  bind_search(module);
  bind_sampler(module);
  bind_data(module);
}
