#include "bindings.hpp"
#include "path/float_range.hpp"
#include "path/tables/build_tables.hpp"
#include "path/times.hpp"
#include "runtime/memory.hpp"

namespace haarfbm::bindings {
namespace {

using runtime::Quantity;

/// Whether all paths are read at the same times.
enum class Times : std::uint8_t { shared, own };

SamplePath make_path(double hurst, double horizon, const py::object& steps, Kind kind,
                     const py::int_& first, const py::int_& paths) {
  PathOptions options;
  options.horizon = horizon;
  if (!steps.is_none()) options.steps = within(runtime::kSteps, steps);
  options.kind = kind;
  options.paths = within(runtime::kPaths, paths);
  options.first = within(runtime::first_limit(options.paths), first);
  return SamplePath(hurst, options);
}

/// Checks a window, and returns its stop.
std::int64_t window_stop(const SamplePath& self, Quantity quantity, const py::int_& n,
                         const py::int_& start, const py::object& stop) {
  Window window{within(runtime::kGridSteps, n), 0, 0};
  const std::int64_t count = window.n + (quantity == Quantity::values ? 1 : 0);
  window.start = within(runtime::start_limit(count), start);
  window.stop = stop.is_none() ? count : within(runtime::stop_limit(window.start, count), stop);
  path::check_window(self.options(), window, quantity);
  return window.stop;
}

void fill_window(const SamplePath& self, Quantity quantity, std::int64_t n, std::int64_t start,
                 std::int64_t stop, const py::object& path, const py::object& brownian,
                 const py::object& threads) {
  with_outputs(self.options().paths, stop - start, path, brownian, [&](const auto& out) {
    run(threads, [&](const Execution& execution) {
      quantity == Quantity::increments ? self.increments({n, start, stop}, out, execution)
                                       : self.grid({n, start, stop}, out, execution);
    });
  });
}

void fill_times(const SamplePath& self, Times whose, const Doubles& t, const py::object& path,
                const py::object& brownian, const py::object& threads) {
  const bool own_times = whose == Times::own;
  const std::int64_t rows = self.options().paths;
  const std::int64_t columns = own_times && rows > 0 ? t.size() / rows : t.size();
  with_outputs(rows, columns, path, brownian, [&, times = numbers_of(t)](const auto& out) {
    run(threads, [&](const Execution& execution) {
      own_times ? self.at(times, out, execution) : self(times, out, execution);
    });
  });
}

Doubles first_passage(const SamplePath& self, double barrier, const py::int_& n,
                      const py::object& threads) {
  const std::int64_t steps = within(runtime::kGridSteps, n);
  runtime::check_memory("the result", 8 * static_cast<double>(self.options().paths));
  Doubles times(self.options().paths);
  run(threads, [&, out = times.mutable_data()](const Execution& execution) {
    self.first_passage(barrier, steps, out, execution);
  });
  return times;
}

HaarSeries series_of(const SamplePath& self, const py::int_& terms) {
  const std::int64_t checked = within(runtime::kTerms, terms);
  HaarSeries series(self.hurst(), 0);
  run(py::none(), [&](const Execution& execution) { series = self.series(checked, execution); });
  return series;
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
  py::enum_<Times>(module, "Times").value("shared", Times::shared).value("own", Times::own);
  batch_options<PathOptions>(module, "PathOptions").def_readonly("steps", &PathOptions::steps);
  py::class_<SamplePath>(module, "Path")
      .def(py::init(&make_path))
      .def("with_key", &SamplePath::with_key)
      .def_property_readonly("hurst", &SamplePath::hurst)
      .def_property_readonly("options", &SamplePath::options)
      .def_property_readonly("span", &SamplePath::span)
      .def("on_tree", &SamplePath::on_tree)
      .def("window_stop", window_stop)
      .def("check_floats",
           [](const SamplePath& self, double duration) {
             path::check_floats(self, duration, {true, false});
           })
      .def("fill_window", fill_window)
      .def("fill_times", fill_times)
      .def("first_passage", first_passage)
      .def("series", series_of);
  module.def("tables", tables_of);
}

}  // namespace haarfbm::bindings
