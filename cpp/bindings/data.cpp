#include "bindings.hpp"
#include "reader.hpp"

namespace haarfbm::bindings {
namespace {

auto make_conditioned(const SamplePath& path, const Doubles& values, const Doubles& times,
                      const Doubles& errors, std::optional<double> start, double scale,
                      double drift) {
  const Observations data{numbers_of(values), numbers_of(times), numbers_of(errors)};
  return made_by([&](const Execution& execution) {
    return path.given(data, {start, scale, drift}, execution);
  });
}

template <auto kMoment>
Doubles moment(const ConditionedPath& self, const Doubles& t, const py::object& threads) {
  Doubles result(t.size());
  run(threads, [&, times = numbers_of(t), out = result.mutable_data()](const Execution& execution) {
    (self.*kMoment)(times, out, execution);
  });
  return result;
}

}  // namespace

void bind_data(const py::module_& module) {
  reader_class<ConditionedPath>(module, "Conditioned")
      .def(py::init(&make_conditioned))
      .def("slice", &ConditionedPath::slice)
      .def("mean", moment<&ConditionedPath::mean>)
      .def("deviation", moment<&ConditionedPath::deviation>);
}

}  // namespace haarfbm::bindings
