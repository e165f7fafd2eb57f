#include <utility>

#include "bindings.hpp"
#include "runtime/checks/times.hpp"

namespace haarfbm::bindings {
namespace {

HaarSeries make_series(double hurst, const py::int_& terms, double horizon, Kind kind, Tail tail,
                       Scale scale, const py::int_& first, const py::int_& paths) {
  const Draw draw = draw_of(0, first, paths);
  return {hurst,
          within(runtime::kTerms, terms),
          {horizon, kind, tail, scale, 0, draw.first, draw.paths}};
}

HaarSeries with_key(const HaarSeries& self, std::uint64_t key) {
  SeriesOptions options = self.options();
  options.key = key;
  return {self.hurst(), self.terms(), options};
}

HaarSeries with_normals(const HaarSeries& self, const Doubles& l1, const Doubles& l2,
                        const Doubles& l3) {
  const auto copy = [](const Doubles& given) {
    return std::vector<double>(given.data(), given.data() + given.size());
  };
  return {self.hurst(), self.terms(), {copy(l1), copy(l2), copy(l3)}, self.options()};
}

/// `hurst` is None, or a C-ordered array of doubles that outlives the result.
SeriesTimes times_of(const Doubles& t, const py::object& hurst) {
  if (hurst.is_none()) return {numbers_of(t)};
  if (!Doubles::check_(hurst)) throw py::type_error("hurst has the wrong dtype");
  return {numbers_of(t), numbers_of(py::reinterpret_borrow<Doubles>(hurst))};
}

/// Part 0 is the whole sum.
void fill_values(const HaarSeries& self, int part, const Doubles& t, const py::object& hurst,
                 const py::object& out, Method method, const py::object& threads) {
  const Rows<double> rows = rows_of<double>(out, self.options().paths, t.size());
  run(threads, [&, at = times_of(t, hurst)](const Execution& execution) {
    part == 0 ? self(at, rows, method, execution) : self.part(part, at, rows, method, execution);
  });
}

void fill_normals(const HaarSeries& self, int part, const py::object& out) {
  const Rows<double> rows = rows_of<double>(out, self.options().paths, self.normal_count(part));
  run(py::none(), [&](const Execution& execution) { self.normals(part, rows, execution); });
}

Doubles error_std(const HaarSeries& self, const Doubles& t, const py::object& hurst,
                  const py::object& threads) {
  Doubles result(t.size());
  run(threads, [&, at = times_of(t, hurst), out = result.mutable_data()](
                   const Execution& execution) { self.error_std(at, out, execution); });
  return result;
}

Doubles checked_times(const HaarSeries& self, const Doubles& t) {
  Doubles result(t.size());
  const double* times = t.data();
  double* out = result.mutable_data();
  for (py::ssize_t i = 0, count = t.size(); i < count; ++i) {
    out[i] = runtime::check_time(times[i], self.options().horizon);
  }
  return result;
}

Doubles inner_products(const py::int_& part, double hurst, const Doubles& t,
                       const py::array_t<std::int64_t, py::array::c_style>& n) {
  const auto which = static_cast<int>(within(runtime::kPart, part));
  runtime::check_hurst(hurst);
  if (t.size() != n.size()) throw py::value_error("t and n differ in size");
  return tabulated(t.size(), [&, times = t.data(), indices = n.data()](std::int64_t i) {
    return inner_product(which, hurst, times[i], indices[i]);
  });
}

std::int64_t terms_needed(double hurst, double tol, double confidence, const py::object& points,
                          double horizon, Tail tail, Kind kind, Scale scale) {
  AccuracyOptions options{confidence, std::nullopt, horizon, tail, kind, scale};
  if (!points.is_none()) options.points = within(runtime::kPoints, points);
  return terms_for(hurst, tol, options);
}

}  // namespace

void bind_series(py::module_& module) {
  py::native_enum<Tail>(module, "Tail", "enum.IntEnum")
      .value("haar", Tail::haar)
      .value("exact", Tail::exact)
      .finalize();
  py::native_enum<Scale>(module, "Scale", "enum.IntEnum")
      .value("standard", Scale::standard)
      .value("paper", Scale::paper)
      .finalize();
  py::native_enum<Method>(module, "Method", "enum.IntEnum")
      .value("auto", Method::automatic)
      .value("direct", Method::direct)
      .value("fast", Method::fast)
      .finalize();

  batch_options<SeriesOptions>(module, "SeriesOptions")
      .def_readonly("tail", &SeriesOptions::tail)
      .def_readonly("scale", &SeriesOptions::scale);
  py::class_<HaarSeries>(module, "Series")
      .def(py::init(&make_series))
      .def_property_readonly("terms", &HaarSeries::terms)
      .def_property_readonly("options", &HaarSeries::options)
      .def("with_key", with_key)
      .def("with_normals", with_normals)
      .def("normal_count", &HaarSeries::normal_count)
      .def("checked_times", checked_times)
      .def("fill_values", fill_values)
      .def("fill_normals", fill_normals)
      .def("error_std", error_std);
  module.def("check_term_index", [](const py::int_& n) { within(runtime::kTermIndex, n); });
  module.def("inner_product", inner_products);
  module.def("terms_for", terms_needed);
}

}  // namespace haarfbm::bindings
