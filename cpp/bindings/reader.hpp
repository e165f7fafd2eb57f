// The calls that Python's `Reader` needs of a path, conditioned or not.
#pragma once

#include "bindings.hpp"
#include "path/times.hpp"

namespace haarfbm::bindings {

/// Whether all paths are read at the same times.
enum class Times : std::uint8_t { shared, own };

inline const PathOptions& options_of(const SamplePath& self) { return self.options(); }
inline const PathOptions& options_of(const ConditionedPath& self) { return self.path().options(); }

inline AnyOutputs wanted_by(const SamplePath& /*self*/, const AnyOutputs& out) { return out; }
inline AnyRows wanted_by(const ConditionedPath& /*self*/, const AnyOutputs& out) {
  return out.path;
}

/// Checks a window, and returns its stop.
template <class Path>
std::int64_t window_stop(const Path& self, runtime::Quantity quantity, const py::int_& n,
                         const py::int_& start, const py::object& stop) {
  Window window = path::whole_window(options_of(self), within(runtime::kGridSteps, n), quantity);
  window.start = within(runtime::start_limit(window.stop), start);
  return stop.is_none() ? window.stop
                        : within(runtime::stop_limit(window.start, window.stop), stop);
}

template <class Path>
void fill_window(const Path& self, runtime::Quantity quantity, std::int64_t n, std::int64_t start,
                 std::int64_t stop, const py::object& path, const py::object& brownian,
                 const py::object& threads) {
  const auto out =
      wanted_by(self, outputs_of(options_of(self).paths, stop - start, path, brownian));
  run(threads, [&](const Execution& execution) {
    quantity == runtime::Quantity::increments ? self.increments({n, start, stop}, out, execution)
                                              : self.grid({n, start, stop}, out, execution);
  });
}

template <class Path>
void fill_times(const Path& self, Times whose, const Doubles& t, const py::object& path,
                const py::object& brownian, const py::object& threads) {
  const bool own_times = whose == Times::own;
  const std::int64_t rows = options_of(self).paths;
  const std::int64_t columns = own_times && rows > 0 ? t.size() / rows : t.size();
  const Numbers times = numbers_of(t);
  const auto out = wanted_by(self, outputs_of(rows, columns, path, brownian));
  run(threads, [&](const Execution& execution) {
    own_times ? self.at(times, out, execution) : self(times, out, execution);
  });
}

template <class Path>
py::class_<Path> reader_class(const py::module_& module, const char* name) {
  return py::class_<Path>(module, name)
      .def_property_readonly("options", [](const Path& self) { return options_of(self); })
      .def("on_tree",
           [](const Path& self, std::int64_t n) {
             return path::layout_of(options_of(self), runtime::kGridSteps.check(n)).has_value();
           })
      .def("window_stop", window_stop<Path>)
      .def("fill_window", fill_window<Path>)
      .def("fill_times", fill_times<Path>);
}

}  // namespace haarfbm::bindings
