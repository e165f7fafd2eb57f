#include "named.hpp"

namespace haarfbm::bindings {
namespace {

template <class Formula>
Doubles of_two_times(const Doubles& s, const Doubles& t, const Formula& formula) {
  if (s.size() != t.size()) throw py::value_error("s and t differ in size");
  return tabulated(s.size(),
                   [&, x = s.data(), y = t.data()](auto i) { return formula(x[i], y[i]); });
}

// Each refuses a wrong process for no times too.

Doubles covariances(const Named<double>& named, const Doubles& s, const Doubles& t, Kind kind) {
  const Process process = process_of(named, kind);
  process.check();
  return of_two_times(s, t, [&](double x, double y) { return covariance(process, x, y); });
}

Doubles brownian_covariances(double hurst, const Doubles& s, const Doubles& t, Kind kind) {
  runtime::check_hurst(hurst);
  return of_two_times(s, t,
                      [&](double x, double y) { return brownian_covariance(hurst, x, y, kind); });
}

Doubles variograms(const Named<double>& named, const Doubles& lag) {
  const Process process = process_of(named);
  process.check();
  return tabulated(lag.size(), [&, x = lag.data()](auto i) { return variogram(process, x[i]); });
}

Doubles noise_covariances(double hurst, const Doubles& lag) {
  runtime::check_hurst(hurst);
  return tabulated(lag.size(),
                   [&, x = lag.data()](auto i) { return noise_covariance(hurst, x[i]); });
}

}  // namespace

void bind_law(py::module_& module) {
  module.def("covariance", covariances);
  module.def("brownian_covariance", brownian_covariances);
  module.def("variogram", variograms);
  module.def("noise_covariance", noise_covariances);
}

}  // namespace haarfbm::bindings
