#include "bindings.hpp"
#include "sampler/request.hpp"

namespace haarfbm::bindings {
namespace {

using runtime::Quantity;
using sampler::Plan;
using sampler::Processes;

Doubles array_of(const std::vector<double>& numbers) {
  return Doubles(static_cast<py::ssize_t>(numbers.size()), numbers.data());
}

/// `hurst` is a float, an array, or a function from the array of the steps' ends to an array.
/// `when` is an int or an array.
Sampler make_sampler(const py::object& hurst, const py::object& when, double horizon, Kind kind,
                     double reversion, double exposure, bool is_single) {
  const auto make = [&](const Hursts& hursts) {
    const SamplerOptions options{horizon, kind, reversion, exposure,
                                 is_single ? Precision::floats : Precision::doubles};
    return py::isinstance<py::int_>(when)
               ? Sampler(hursts, within(runtime::kSteps, when), options)
               : Sampler(hursts, numbers_of(when.cast<Doubles>()), options);
  };
  if (py::isinstance<py::float_>(hurst)) return make(hurst.cast<double>());
  if (py::isinstance<py::array>(hurst)) return make(numbers_of(hurst.cast<Doubles>()));
  const Sampler on_the_same_times = make(0.5);
  const auto ends = ends_of_steps(Plan::of(on_the_same_times).timeline(), kind);
  return make({numbers_of(hurst(array_of(ends)).cast<Doubles>()), Hursts::Per::step});
}

std::int64_t columns_of(const Sampler& self, Quantity quantity) {
  return Plan::of(self).timeline().columns(quantity);
}

std::int64_t dimension_of(const Sampler& self, Processes processes) {
  return processes == Processes::path ? self.dimension() : self.with_brownian().dimension();
}

Rows<const double> rows_to_read(const py::array_t<double, 0>& array, std::int64_t columns) {
  if (array.ndim() != 2 || array.shape(1) != columns)
    throw py::value_error("input has the wrong shape");
  return {array.data(), array.strides(0) / array.itemsize(), array.strides(1) / array.itemsize()};
}

/// Calls `use` with the class that makes these processes, and with the outputs that it takes.
template <class T, class Use>
void with_maker(const Sampler& self, Processes processes, const Outputs<T>& out, const Use& use) {
  processes == Processes::path ? use(self, out.path) : use(self.with_brownian(), out);
}

std::int64_t check_draw(const Sampler& self, Processes processes, Quantity quantity,
                        const py::int_& first, const py::int_& paths, bool as_floats) {
  return sampler::check_draw(Plan::of(self), processes, quantity, draw_of(0, first, paths),
                             as_floats);
}

void draw(const Sampler& self, Processes processes, Quantity quantity, std::uint64_t key,
          std::int64_t first, std::int64_t paths, const py::object& path,
          const py::object& brownian, const py::object& threads) {
  with_outputs(paths, columns_of(self, quantity), path, brownian, [&](const auto& outputs) {
    run(threads, [&](const Execution& execution) {
      with_maker(self, processes, outputs, [&](const auto& maker, const auto& out) {
        quantity == Quantity::values ? maker.sample({key, first, paths}, out, execution)
                                     : maker.noise({key, first, paths}, out, execution);
      });
    });
  });
}

/// One short path, which takes less time than handing over the GIL and an array would.
template <Quantity kQuantity>
Doubles draw_one(const Sampler& self, std::uint64_t key) {
  Doubles path(columns_of(self, kQuantity));
  const Rows<double> out{path.mutable_data(), 0};
  kQuantity == Quantity::values ? self.sample({key}, out, {1}) : self.noise({key}, out, {1});
  return path;
}

void from_normals(const Sampler& self, Processes processes, Quantity quantity, Order order,
                  const py::array_t<double, 0>& z, const py::object& path,
                  const py::object& brownian, const py::object& threads) {
  const Rows<const double> normals = rows_to_read(z, dimension_of(self, processes));
  const std::int64_t paths = z.shape(0);
  const NormalsOptions options{order, quantity == Quantity::increments};
  with_outputs(paths, columns_of(self, quantity), path, brownian, [&](const auto& outputs) {
    run(threads, [&](const Execution& execution) {
      with_maker(self, processes, outputs, [&](const auto& maker, const auto& out) {
        maker.from_normals(normals, paths, out, options, execution);
      });
    });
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
      .def("draw", draw)
      .def("one_path", draw_one<Quantity::values>)
      .def("one_noise", draw_one<Quantity::increments>)
      .def("from_normals", from_normals)
      .def("to_normals", to_normals);
}

}  // namespace haarfbm::bindings
