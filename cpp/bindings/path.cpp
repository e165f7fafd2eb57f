#include "bindings.hpp"
#include "path/float_range.hpp"
#include "path/tables/build_tables.hpp"
#include "reader.hpp"

namespace haarfbm::bindings {
namespace {

SamplePath make_path(double hurst, double horizon, const py::object& steps, Kind kind,
                     const py::int_& first, const py::int_& paths) {
  const Draw draw = draw_of(0, first, paths);
  PathOptions options{horizon, {}, kind, 0, draw.first, draw.paths};
  if (!steps.is_none()) options.steps = within(runtime::kSteps, steps);
  return SamplePath(hurst, options);
}

auto series_of(const SamplePath& self, const py::int_& terms) {
  const std::int64_t checked = within(runtime::kTerms, terms);
  return made_by([&](const Execution& execution) { return self.series(checked, execution); });
}

/// For the tests of the law. A table has one row an input.
py::dict tables_of(double hurst) {
  const auto tables = path::tables_for(runtime::check_hurst(hurst));
  py::dict all;
  const auto add = [&](const char* name, const auto& numbers) {
    const py::bytes raw(reinterpret_cast<const char*>(&numbers), sizeof numbers);
    all[name] = py::module_::import("numpy").attr("frombuffer")(raw);
  };
  add("split", tables->split);
  add("zoom", tables->zoom);
  add("absorb", tables->absorb);
  add("bend_from_far", tables->bend_from_far);
  add("bend_from_own", tables->bend_from_own);
  add("bend_from_left", tables->bend_from_left);
  add("root_far_from_tail", tables->root_far_from_tail);
  add("end_from_own", tables->end_from_own);
  add("end_from_left", tables->end_from_left);
  add("end_from_tail", tables->end_from_tail);
  return all;
}

}  // namespace

void bind_path(py::module_& module) {
  py::native_enum<Times>(module, "Times", "enum.IntEnum")
      .value("shared", Times::shared)
      .value("own", Times::own)
      .finalize();
  batch_options<PathOptions>(module, "PathOptions").def_readonly("steps", &PathOptions::steps);
  reader_class<SamplePath>(module, "Path")
      .def(py::init(&make_path))
      .def("with_key", &SamplePath::with_key)
      .def_property_readonly("hurst", &SamplePath::hurst)
      .def_property_readonly("span", &SamplePath::span)
      .def("check_floats",
           [](const SamplePath& self, double duration) {
             path::check_floats(self, duration, {true, false});
           })
      .def("series", series_of);
  module.def("tables", tables_of);
}

}  // namespace haarfbm::bindings
