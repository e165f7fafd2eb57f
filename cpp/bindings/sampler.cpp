#include "named.hpp"
#include "sampler/request.hpp"

namespace haarfbm::bindings {
namespace {

using runtime::Quantity;
using sampler::Plan;
using sampler::Processes;

/// `hurst` is a float, an array, or a function from the array of the steps' ends to an array.
/// `when` is an int, an array, or None for no end.
Sampler make_sampler(const py::object& hurst, const py::object& when, double horizon,
                     std::optional<double> dt, Kind kind, const Named<double>& parameters,
                     bool is_single) {
  const Process process = process_of(parameters, kind);
  if (dt) runtime::check_positive("dt", *dt);
  const auto make = [&](const Hursts& hursts, const Process& law) {
    SamplerOptions options = sampler::with_law_of(law, {horizon});
    options.precision = is_single ? Precision::floats : Precision::doubles;
    options.dt = dt.value_or(0);
    if (py::isinstance<py::array>(when))
      return Sampler(hursts, numbers_of(when.cast<Doubles>()), options);
    return Sampler(hursts, when.is_none() ? kEndless : within(runtime::kSteps, when), options);
  };
  if (py::isinstance<py::float_>(hurst)) return make(hurst.cast<double>(), process);
  if (py::isinstance<py::array>(hurst)) return make(numbers_of(hurst.cast<Doubles>()), process);
  const auto ends = ends_of_steps(Plan::of(make(0.5, {})).timeline(), process);
  return make({numbers_of(hurst(array_of(ends)).cast<Doubles>()), Hursts::Per::step}, process);
}

std::int64_t columns_of(const Sampler& self, Quantity quantity) {
  return Plan::of(self).timeline().columns(quantity);
}

std::int64_t dimension_of(const Sampler& self, Processes processes) {
  return processes == Processes::path ? self.dimension() : self.with_brownian().dimension();
}

/// Calls `use` with the class that makes these processes, and with the outputs that it takes.
template <class Use>
void run_maker(const Sampler& self, Processes processes, const AnyOutputs& out,
               const py::object& threads, const Use& use) {
  run(threads, [&](const Execution& execution) {
    processes == Processes::path ? use(self, out.path, execution)
                                 : use(self.with_brownian(), out, execution);
  });
}

std::int64_t check_draw(const Sampler& self, Processes processes, Quantity quantity,
                        const py::int_& first, const py::int_& paths, bool as_floats) {
  return sampler::check_draw(Plan::of(self), processes, quantity, draw_of(0, first, paths),
                             as_floats);
}

void draw(const Sampler& self, Processes processes, Quantity quantity, std::uint64_t key,
          std::int64_t first, std::int64_t paths, const py::object& path,
          const py::object& brownian, const py::object& threads) {
  const AnyOutputs out = outputs_of(paths, columns_of(self, quantity), path, brownian);
  run_maker(self, processes, out, threads, [&](const auto& maker, const auto&... rest) {
    quantity == Quantity::values ? maker.sample({key, first, paths}, rest...)
                                 : maker.noise({key, first, paths}, rest...);
  });
}

/// One short path, which takes less time than handing over the GIL and an array would.
template <Quantity kQuantity>
py::array draw_one(const Sampler& self, std::uint64_t key) {
  const std::int64_t columns = columns_of(self, kQuantity);
  const auto drawn = [&](auto path) {
    const AnyRows out{path.mutable_data(), 0};
    kQuantity == Quantity::values ? self.sample({key}, out, {1}) : self.noise({key}, out, {1});
    return py::array(std::move(path));
  };
  return self.options().precision == Precision::floats ? drawn(py::array_t<float>(columns))
                                                       : drawn(Doubles(columns));
}

void from_normals(const Sampler& self, Processes processes, Quantity quantity, Order order,
                  const py::array_t<double, 0>& z, const py::object& path,
                  const py::object& brownian, const py::object& threads) {
  const Rows<const double> normals = rows_to_read(z, dimension_of(self, processes));
  const std::int64_t paths = z.shape(0);
  const NormalsOptions options{order, quantity == Quantity::increments};
  run_maker(self, processes, outputs_of(paths, columns_of(self, quantity), path, brownian), threads,
            [&](const auto& maker, const auto& out, const Execution& execution) {
              maker.from_normals(normals, paths, out, options, execution);
            });
}

void to_normals(const Sampler& self, Quantity quantity, Order order,
                const py::array_t<double, 0>& values, const py::object& out,
                const py::object& threads) {
  const Rows<const double> rows = rows_to_read(values, columns_of(self, quantity));
  const std::int64_t paths = values.shape(0);
  const Rows<double> normals = rows_of<double>(out, paths, self.dimension());
  run(threads, [&](const Execution& execution) {
    self.to_normals(rows, paths, normals, {order, quantity == Quantity::increments}, execution);
  });
}

/// For tests of the law, on unit steps: spread, weights, losses, the level's loss, and the start.
py::tuple steady_factor(const Sampler& self) {
  if (!Plan::of(self).is_steady()) throw py::value_error("this sampler has a table");
  const steady::Factor factor = Plan::of(self).filter_of_row(0)->factor();
  return py::make_tuple(factor.spread, factor.weights, factor.losses, factor.level_loss,
                        factor.start);
}

}  // namespace

void bind_sampler(const py::module_& module) {
  py::native_enum<Order>(module, "Order", "enum.IntEnum")
      .value("haar", Order::haar)
      .value("time", Order::time)
      .finalize();
  py::native_enum<Processes>(module, "Processes", "enum.IntEnum")
      .value("path", Processes::path)
      .value("path_and_brownian", Processes::path_and_brownian)
      .finalize();
  py::class_<Sampler>(module, "Sampler")
      .def(py::init(&make_sampler))
      .def("times", [](const Sampler& self) { return array_of(self.times()); })
      .def("computes_in_floats",
           [](const Sampler& self) { return self.working_precision() == Precision::floats; })
      .def("dimension", dimension_of)
      .def("columns", columns_of)
      .def("check_has_brownian", [](const Sampler& self) { self.with_brownian(); })
      .def("check_takes_normals", [](const Sampler& self) { check_takes_normals(Plan::of(self)); })
      .def("check_draw", check_draw)
      .def("steady_factor", steady_factor)
      .def("draw", draw)
      .def("one_path", draw_one<Quantity::values>)
      .def("one_noise", draw_one<Quantity::increments>)
      .def("from_normals", from_normals)
      .def("to_normals", to_normals);
}

}  // namespace haarfbm::bindings
