#include <exception>
#include <string>

#include "bindings.hpp"
#include "runtime/machine/isa.hpp"
#include "runtime/memory/budget.hpp"
#include "runtime/output/sink.hpp"

namespace haarfbm::bindings {

std::int64_t within(const runtime::Limit& limit, const py::int_& value) {
  int overflow = 0;
  const long long number = PyLong_AsLongLongAndOverflow(value.ptr(), &overflow);
  if (overflow == 0) return limit.check(number);
  const auto bits = value.attr("bit_length")().cast<std::int64_t>();
  limit.refuse(bits < 256 ? std::string(py::repr(value))
                          : "one of " + std::to_string(bits) + " bits");
}

}  // namespace haarfbm::bindings

PYBIND11_MODULE(_core, module, pybind11::mod_gil_not_used()) {
  using namespace haarfbm;
  using namespace haarfbm::bindings;

  // NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 sets the signature
  py::register_local_exception_translator([](std::exception_ptr error) {
    try {
      if (error) std::rethrow_exception(error);
    } catch (const OutOfMemory& refusal) {
      py::set_error(PyExc_MemoryError, refusal.what());
    } catch (const std::bad_alloc&) {
      py::set_error(PyExc_MemoryError, runtime::failed_allocation_message().c_str());
    }
  });

  py::native_enum<Kind>(module, "Kind", "enum.IntEnum")
      .value("fbm", Kind::fbm)
      .value("riemann_liouville", Kind::riemann_liouville)
      .finalize();

  py::native_enum<runtime::Quantity>(module, "Quantity", "enum.IntEnum")
      .value("values", runtime::Quantity::values)
      .value("increments", runtime::Quantity::increments)
      .finalize();

  module.attr("version") = HAARFBM_VERSION;
  module.attr("library") = HAARFBM_LIBRARY;
  module.def("info", [] {
    const Info now = info();
    return py::make_tuple(now.version, now.instruction_set, now.openmp, now.threads);
  });
  module.def("limit_isa", runtime::limit_isa);
  module.def("check_memory", runtime::check_memory);
  bind_execution(module);
  bind_law(module);
  bind_series(module);
  bind_path(module);
  bind_search(module);
  bind_sampler(module);
  bind_stream(module);
  bind_blocks(module);
  bind_bergomi(module);
  bind_data(module);
  bind_fit(module);
  bind_tracks(module);
}
