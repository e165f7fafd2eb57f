#include "bindings.hpp"
#include "data/likelihood.hpp"
#include "reader.hpp"

namespace haarfbm::bindings {
namespace {

using data::Likelihood;
using data::Outline;

Observations observations_of(const Doubles& values, const Doubles& times, const Doubles& errors) {
  return {numbers_of(values), numbers_of(times), numbers_of(errors)};
}

double log_likelihood_of(double hurst, const Doubles& values, const Doubles& times,
                         const Doubles& errors, bool increments, double scale, double drift,
                         double reversion, double exposure) {
  const Observations data = observations_of(values, times, errors);
  return *made_by([&](const Execution& execution) {
    return log_likelihood(hurst, data, {increments, scale, drift, reversion, exposure}, execution);
  });
}

auto make_likelihood(const Doubles& values, const Doubles& times, const Doubles& errors,
                     bool increments) {
  const Observations data = observations_of(values, times, errors);
  return made_by([&](const Execution& /*execution*/) { return Likelihood(data, increments); });
}

py::tuple likelihood_at(const Likelihood& self, double hurst, double scale, double drift,
                        double error_factor, bool frees_scale, bool frees_drift) {
  data::Optimum best{};
  run(py::none(), [&](const Execution& execution) {
    best = self.at({hurst, scale, drift, error_factor}, {frees_scale, frees_drift}, execution);
  });
  return py::make_tuple(best.log_likelihood, best.parameters.scale, best.parameters.drift,
                        best.parameters.error_factor);
}

auto make_conditioned(const SamplePath& path, const Doubles& values, const Doubles& times,
                      const Doubles& errors, std::optional<double> start, double scale,
                      double drift) {
  const Observations data = observations_of(values, times, errors);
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

void bind_data(py::module_& module) {
  module.def("log_likelihood", log_likelihood_of);
  py::class_<Outline>(module, "Outline")
      .def_readonly("steps", &Outline::steps)
      .def_readonly("shortest", &Outline::shortest)
      .def_readonly("length", &Outline::length)
      .def_readonly("slope", &Outline::slope)
      .def_readonly("largest_value", &Outline::largest_value)
      .def_readonly("least_error", &Outline::least_error)
      .def_readonly("repeats", &Outline::repeats)
      .def_readonly("scatter", &Outline::scatter);
  py::class_<Likelihood>(module, "Likelihood")
      .def(py::init(&make_likelihood))
      .def_property_readonly("outline", &Likelihood::outline)
      .def("largest_change", &Likelihood::largest_change)
      .def("at", likelihood_at);
  reader_class<ConditionedPath>(module, "Conditioned")
      .def(py::init(&make_conditioned))
      .def("slice", &ConditionedPath::slice)
      .def("mean", moment<&ConditionedPath::mean>)
      .def("deviation", moment<&ConditionedPath::deviation>);
}

}  // namespace haarfbm::bindings
