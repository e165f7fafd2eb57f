#include "bindings.hpp"
#include "runtime/memory/budget.hpp"

namespace haarfbm::bindings {
namespace {

/// A search that calls a Python function with its progress.
struct Watched {
  SamplePath path;
  std::int64_t n;
  SearchOptions options;
  py::function progress;
  bool as_index;
};

Watched make_search(const SamplePath& path, const py::int_& n, double drift, bool brownian,
                    bool as_index, const py::function& progress) {
  return {path, within(runtime::kGridSteps, n), {drift, brownian}, progress, as_index};
}

/// The time or index of each path's point, and with `with_values` its value.
template <class Find>
py::tuple found(const Watched& self, bool with_values, const py::object& threads,
                const Find& find) {
  const std::int64_t paths = self.path.options().paths;
  runtime::check_memory("the result", (with_values ? 16 : 8) * static_cast<double>(paths));
  py::array_t<std::int64_t> indices(self.as_index ? paths : 0);
  Doubles times(self.as_index ? 0 : paths);
  Doubles values(with_values ? paths : 0);
  const Findings out{self.as_index ? indices.mutable_data() : nullptr,
                     self.as_index ? nullptr : times.mutable_data(),
                     with_values ? values.mutable_data() : nullptr};
  run(threads, [&](const Execution& execution) {
    SearchOptions options = self.options;
    if (execution.poll) {  // only a thread that polls may take the GIL
      options.progress = [&](double share) {
        const py::gil_scoped_acquire gil;
        self.progress(share);
      };
    }
    find(Search(self.path, self.n, options), out, execution);
  });
  return py::make_tuple(self.as_index ? py::object(indices) : py::object(times), values);
}

py::tuple first_passage(const Watched& self, double barrier, const py::object& threads) {
  return found(self, false, threads, [&](const Search& search, auto&... rest) {
    search.first_passage(barrier, rest...);
  });
}

py::tuple first_exit(const Watched& self, double lower, double upper, const py::object& threads) {
  return found(self, true, threads, [&](const Search& search, auto&... rest) {
    search.first_exit(lower, upper, rest...);
  });
}

py::tuple maximum(const Watched& self, const py::object& threads) {
  return found(self, true, threads,
               [](const Search& search, auto&... rest) { search.maximum(rest...); });
}

py::tuple minimum(const Watched& self, const py::object& threads) {
  return found(self, true, threads,
               [](const Search& search, auto&... rest) { search.minimum(rest...); });
}

}  // namespace

void bind_search(const py::module_& module) {
  py::class_<Watched>(module, "Search")
      .def(py::init(&make_search))
      .def("first_passage", first_passage)
      .def("first_exit", first_exit)
      .def("maximum", maximum)
      .def("minimum", minimum);
}

}  // namespace haarfbm::bindings
