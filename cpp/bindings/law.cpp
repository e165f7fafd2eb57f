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

template <class Value>
Doubles of_two_times(double hurst, const Doubles& s, const Doubles& t, const Value& value) {
  if (s.size() != t.size()) throw py::value_error("s and t differ in size");
  return tabulated(hurst, s.size(), [&, first = s.data(), second = t.data()](std::int64_t i) {
    return value(first[i], second[i]);
  });
}

Doubles covariances(double hurst, const Doubles& s, const Doubles& t, Kind kind, double reversion) {
  covariance(hurst, 0, 0, kind, reversion);  // refuses a wrong law for no times too
  return of_two_times(hurst, s, t, [&](double first, double second) {
    return covariance(hurst, first, second, kind, reversion);
  });
}

Doubles brownian_covariances(double hurst, const Doubles& s, const Doubles& t, Kind kind) {
  return of_two_times(hurst, s, t, [&](double first, double second) {
    return brownian_covariance(hurst, first, second, kind);
  });
}

Doubles variograms(double hurst, const Doubles& lag, double reversion, double exposure) {
  const VariogramOptions options{reversion, exposure};
  variogram(hurst, 0, options);  // likewise
  return tabulated(hurst, lag.size(), [&, lags = lag.data()](std::int64_t i) {
    return variogram(hurst, lags[i], options);
  });
}

Doubles noise_covariances(double hurst, const Doubles& lag) {
  return tabulated(hurst, lag.size(), [&, lags = lag.data()](std::int64_t i) {
    return noise_covariance(hurst, lags[i]);
  });
}

}  // namespace

void bind_law(py::module_& module) {
  module.def("covariance", covariances);
  module.def("brownian_covariance", brownian_covariances);
  module.def("variogram", variograms);
  module.def("noise_covariance", noise_covariances);
}

}  // namespace haarfbm::bindings
