#include <algorithm>
#include <cmath>
#include <string>
#include <tuple>

#include "bindings.hpp"
#include "fit/estimate.hpp"
#include "tracks/each_track.hpp"
#include "tracks/pooled_fit.hpp"

namespace haarfbm::bindings {
namespace {

using tracks::TrackTable;

std::unique_ptr<TrackTable> make_table(const py::array_t<double, 0>& positions,
                                       const py::array_t<std::int64_t, py::array::c_style>& numbers,
                                       const Doubles& frames, const Doubles& errors,
                                       std::int64_t count, const py::function& name_of) {
  const py::ssize_t rows = frames.size();
  if (positions.ndim() != 2 || positions.shape(0) != rows || numbers.size() != rows ||
      (errors.size() > 1 && errors.size() != rows)) {
    throw py::value_error("input has the wrong shape");
  }
  const tracks::Columns columns{
      rows,
      static_cast<int>(std::min<py::ssize_t>(positions.shape(1), 1 << 30)),
      {positions.data(), positions.strides(0) / 8, positions.strides(1) / 8},
      numbers.data(),
      frames.data(),
      numbers_of(errors),
      count,
      [&](std::int64_t track) {
        const py::gil_scoped_acquire gil;
        return name_of(track).cast<std::string>();
      }};
  return made_by([&](const Execution& execution) { return TrackTable(columns, execution); });
}

Doubles fit_each(const TrackTable& self, double frame_time, double exposure, bool fits_error,
                 double confidence, const py::object& progress, const py::object& threads) {
  Doubles fields({static_cast<py::ssize_t>(tracks::TrackField::count),
                  static_cast<py::ssize_t>(self.count())});
  std::atomic<std::int64_t> done{0};
  const tracks::TrackRequest request{{frame_time, exposure},
                                     fits_error,
                                     confidence,
                                     {fields.mutable_data(), 1, self.count()},
                                     &done};
  run_with_progress(threads, progress, done, [&](const Execution& execution) {
    tracks::fit_each(self, request, execution);
  });
  return fields;
}

/// The frame time, the exposure and the reversion; and whether the error and the reversion are
/// fitted.
using PooledLaw = std::tuple<double, double, double, bool, bool>;

tracks::PooledRequest pooled_request(const PooledLaw& law) {
  const auto [frame_time, exposure, reversion, fits_error, fits_reversion] = law;
  return {{frame_time, exposure}, {false, fits_error, fits_reversion}, reversion};
}

py::tuple fit_pooled(const TrackTable& self, const PooledLaw& law, const py::object& threads) {
  Doubles fields(fit::field_count(0));
  Doubles residuals(
      {static_cast<py::ssize_t>(self.given_rows()), static_cast<py::ssize_t>(self.axes())});
  std::fill_n(residuals.mutable_data(), residuals.size(), NAN);
  double unequal = 0;
  run(threads, [&, out = fields.mutable_data(),
                each = residuals.mutable_data()](const Execution& execution) {
    unequal = tracks::fit_pooled(self, pooled_request(law), out, {each, self.axes()}, execution);
  });
  return py::make_tuple(fields, residuals, unequal);
}

std::pair<double, double> pooled_interval(const TrackTable& self, const PooledLaw& law,
                                          double hurst, double fall, const py::object& threads) {
  std::pair<double, double> ends;
  run(threads, [&](const Execution& execution) {
    ends = tracks::pooled_interval(self, pooled_request(law), hurst, fall, execution);
  });
  return ends;
}

}  // namespace

void bind_tracks(const py::module_& module) {
  py::class_<TrackTable>(module, "TrackTable")
      .def(py::init(&make_table))
      .def("points", &TrackTable::points)
      .def("fit_each", fit_each)
      .def("fit_pooled", fit_pooled)
      .def("pooled_interval", pooled_interval);
}

}  // namespace haarfbm::bindings
