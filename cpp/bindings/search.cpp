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

/// The time or index of each path's point, and with `kWithValues` its value.
template <bool kWithValues, class... Barriers>
struct Finder {
  using Find = void (Search::*)(Barriers..., const Findings&, const Execution&) const;

  py::tuple operator()(const Watched& self, Barriers... barriers, const py::object& threads) const {
    const std::int64_t paths = self.path.options().paths;
    runtime::check_memory("the result", (kWithValues ? 16 : 8) * static_cast<double>(paths));
    py::array_t<std::int64_t> indices(self.as_index ? paths : 0);
    Doubles times(self.as_index ? 0 : paths);
    Doubles values(kWithValues ? paths : 0);
    const Findings out{self.as_index ? indices.mutable_data() : nullptr,
                       self.as_index ? nullptr : times.mutable_data(),
                       kWithValues ? values.mutable_data() : nullptr};
    run(threads, [&](const Execution& execution) {
      SearchOptions options = self.options;
      if (execution.poll) {  // only a thread that polls may take the GIL
        options.progress = [&](double share) {
          const py::gil_scoped_acquire gil;
          self.progress(share);
        };
      }
      (Search(self.path, self.n, options).*find)(barriers..., out, execution);
    });
    return py::make_tuple(self.as_index ? py::object(indices) : py::object(times), values);
  }

  Find find;
};

}  // namespace

void bind_search(const py::module_& module) {
  py::class_<Watched>(module, "Search")
      .def(py::init(&make_search))
      .def("first_passage", Finder<false, double>{&Search::first_passage})
      .def("first_exit", Finder<true, double, double>{&Search::first_exit})
      .def("maximum", Finder<true>{&Search::maximum})
      .def("minimum", Finder<true>{&Search::minimum});
}

}  // namespace haarfbm::bindings
