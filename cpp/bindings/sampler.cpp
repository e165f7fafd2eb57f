#include "bindings.hpp"
#include "runtime/output/output.hpp"
#include "sampler/request.hpp"

namespace haarfbm::bindings {
namespace {

using runtime::Quantity;
using sampler::Plan;
using sampler::Processes;

/// `when` is an int or an array.
sampler::Timeline timeline_of(const py::object& when, double horizon) {
  return py::isinstance<py::int_>(when) ? sampler::Timeline(within(runtime::kSteps, when), horizon)
                                        : sampler::Timeline(numbers_of(when.cast<Doubles>()));
}

Doubles array_of(const std::vector<double>& numbers) {
  return Doubles(static_cast<py::ssize_t>(numbers.size()), numbers.data());
}

/// `hurst` is a float, an array, or a function from the array of the steps' ends to an array.
std::unique_ptr<Plan> make_plan(const py::object& hurst, const py::object& when, double horizon,
                                Kind kind) {
  sampler::Timeline timeline = timeline_of(when, horizon);
  const auto plan = [&](const Hursts& hursts) {
    return std::make_unique<Plan>(hursts, std::move(timeline), SamplerOptions{horizon, kind});
  };
  if (py::isinstance<py::float_>(hurst)) return plan(hurst.cast<double>());
  if (py::isinstance<py::array>(hurst)) return plan(numbers_of(hurst.cast<Doubles>()));
  const auto each = hurst(array_of(ends_of_steps(timeline, kind))).cast<Doubles>();
  return plan({numbers_of(each), Hursts::Per::step});
}

runtime::Sinks sinks_of(std::int64_t rows, std::int64_t columns, const py::object& path,
                        const py::object& brownian) {
  runtime::Sinks sinks{};
  with_outputs(rows, columns, path, brownian,
               [&](const auto& out) { sinks = runtime::sinks_of(out); });
  return sinks;
}

Rows<const double> rows_to_read(const py::array_t<double, 0>& array, std::int64_t columns) {
  if (array.ndim() != 2 || array.shape(1) != columns)
    throw py::value_error("input has the wrong shape");
  return {array.data(), array.strides(0) / array.itemsize(), array.strides(1) / array.itemsize()};
}

std::int64_t check_draw(const Plan& plan, Processes processes, Quantity quantity,
                        const py::int_& first, const py::int_& paths, bool as_floats) {
  const std::int64_t count = within(runtime::kPaths, paths);
  return sampler::check_draw(plan, processes, quantity,
                             {0, within(runtime::first_limit(count), first), count}, as_floats);
}

void draw(const Plan& plan, Processes processes, Quantity quantity, std::uint64_t key,
          std::int64_t first, std::int64_t paths, const py::object& path,
          const py::object& brownian, const py::object& threads) {
  const sampler::Colouring request{
      processes,
      quantity,
      sinks_of(paths, plan.timeline().columns(quantity), path, brownian),
      {key, first, paths}};
  run(threads, [&](const Execution& execution) { draw_paths(plan, request, execution); });
}

/// One short path, which takes less time than handing over the GIL and an array would.
template <Quantity kQuantity>
Doubles draw_one(const Plan& plan, std::uint64_t key) {
  Doubles path(plan.timeline().columns(kQuantity));
  draw_paths(plan, {Processes::path, kQuantity, {{path.mutable_data(), nullptr, 0, 1}, {}}, {key}},
             {1});
  return path;
}

void from_normals(const Plan& plan, Processes processes, Quantity quantity, Order order,
                  const py::array_t<double, 0>& z, const py::object& path,
                  const py::object& brownian, const py::object& threads) {
  const Rows<const double> normals = rows_to_read(z, plan.dimension(processes));
  const std::int64_t paths = z.shape(0);
  const sampler::Colouring request{
      processes,     quantity, sinks_of(paths, plan.timeline().columns(quantity), path, brownian),
      {0, 0, paths}, normals,  order};
  run(threads, [&](const Execution& execution) { map_normals(plan, request, execution); });
}

void to_normals(const Plan& plan, Quantity quantity, Order order,
                const py::array_t<double, 0>& values, const py::object& out,
                const py::object& threads) {
  const Rows<const double> rows = rows_to_read(values, plan.timeline().columns(quantity));
  const std::int64_t paths = values.shape(0);
  const sampler::Whitening request{
      quantity, rows, paths, rows_of<double>(out, paths, plan.dimension(Processes::path)), order};
  run(threads, [&](const Execution& execution) { recover_normals(plan, request, execution); });
}

Doubles times_of(const Plan& plan) { return array_of(plan.timeline().times()); }

}  // namespace

void bind_sampler(const py::module_& module) {
  py::enum_<Order>(module, "Order").value("haar", Order::haar).value("time", Order::time);
  py::enum_<Processes>(module, "Processes")
      .value("path", Processes::path)
      .value("path_and_brownian", Processes::path_and_brownian);
  py::class_<Plan>(module, "Plan")
      .def(py::init(&make_plan))
      .def("times", times_of)
      .def("dimension", &Plan::dimension)
      .def("columns",
           [](const Plan& plan, Quantity quantity) { return plan.timeline().columns(quantity); })
      .def("check_has_brownian", &Plan::check_has_brownian)
      .def("check_takes_normals", sampler::check_takes_normals)
      .def("check_draw", check_draw)
      .def("draw", draw)
      .def("one_path", draw_one<Quantity::values>)
      .def("one_noise", draw_one<Quantity::increments>)
      .def("from_normals", from_normals)
      .def("to_normals", to_normals);
}

}  // namespace haarfbm::bindings
