#include "bindings.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::bindings {
namespace {

/// `value(i)` for each i below `count`.
template <class Value>
Doubles tabulated(double hurst, py::ssize_t count, const Value& value) {
  runtime::check_hurst(hurst);
  Doubles result(count);
  run(py::none(), [&, out = result.mutable_data()](const Execution& execution) {
    runtime::parallel_ranges(count, 4096, execution, [&](runtime::Range range) {
      for (auto i = range.start; i < range.stop; ++i) out[i] = value(i);
    });
  });
  return result;
}

template <double (*kCovariance)(double, double, double, Kind)>
Doubles covariances(double hurst, const Doubles& s, const Doubles& t, Kind kind) {
  if (s.size() != t.size()) throw py::value_error("s and t differ in size");
  return tabulated(hurst, s.size(), [&, first = s.data(), second = t.data()](std::int64_t i) {
    return kCovariance(hurst, first[i], second[i], kind);
  });
}

Doubles noise_covariances(double hurst, const Doubles& lag) {
  return tabulated(hurst, lag.size(), [&, lags = lag.data()](std::int64_t i) {
    return noise_covariance(hurst, lags[i]);
  });
}

}  // namespace

void bind_law(py::module_& module) {
  module.def("covariance", covariances<covariance>);
  module.def("brownian_covariance", covariances<brownian_covariance>);
  module.def("noise_covariance", noise_covariances);
}

}  // namespace haarfbm::bindings
