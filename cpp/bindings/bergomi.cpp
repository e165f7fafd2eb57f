#include <algorithm>

#include "bergomi/arguments.hpp"
#include "bindings.hpp"

namespace haarfbm::bindings {
namespace {

/// `xi` is a float, or a function from an array of times to an array. Python keeps it alive.
RoughBergomi make_bergomi(double hurst, double eta, double rho, const py::object& xi,
                          bool is_single) {
  const Precision precision = is_single ? Precision::floats : Precision::doubles;
  if (py::isinstance<py::float_>(xi)) return {hurst, eta, rho, xi.cast<double>(), precision};
  const ForwardVariance::Curve curve = [function = py::handle(xi)](Numbers times, double* out) {
    const py::gil_scoped_acquire gil;
    const auto count = static_cast<py::ssize_t>(times.count);
    const auto variances = function(Doubles(count, times.data)).cast<Doubles>();
    if (variances.size() != count) throw py::value_error("xi has the wrong shape");
    std::copy_n(variances.data(), count, out);
  };
  return {hurst, eta, rho, curve, precision};
}

void sample_bergomi(const RoughBergomi& self, const Doubles& times, const py::int_& steps,
                    std::uint64_t key, const py::int_& first, const py::int_& paths,
                    const py::object& spot, const py::object& variance, const py::object& threads) {
  const Draw draw = draw_of(key, first, paths);
  const GridOptions grid{within(bergomi::kPathSteps, steps)};
  const AnyOutputs out = outputs_of(draw.paths, times.size(), spot, variance);
  run(threads, [&](const Execution& execution) {
    self.sample(numbers_of(times), draw, out.path, out.brownian, grid, execution);
  });
}

/// A row for each field of OptionPrice.
Doubles price_options(const RoughBergomi& self, const Doubles& expiries, const Doubles& log_strikes,
                      const py::object& steps, double tolerance, std::uint64_t key,
                      const py::int_& first, const py::object& size, const py::object& progress,
                      const py::object& threads) {
  std::atomic<std::int64_t> done{0};
  const Draw draw = draw_of(key, first, size.is_none() ? 0 : within(bergomi::kPriceDraws, size));
  const GridOptions grid{steps.is_none() ? 0 : within(bergomi::kPriceSteps, steps), &done,
                         tolerance};
  std::vector<OptionPrice> prices;
  run_with_progress(threads, progress, done, [&](const Execution& execution) {
    prices = self.options(numbers_of(expiries), numbers_of(log_strikes), draw, grid, execution);
  });
  Doubles fields({py::ssize_t{7}, log_strikes.size()});
  double* column = fields.mutable_data();
  for (const OptionPrice& price : prices) {
    std::size_t row = 0;
    for (const double field :
         {price.call, price.put, price.standard_error, price.implied_volatility,
          price.volatility_standard_error, price.grid_change, static_cast<double>(price.status)}) {
      column[row++ * prices.size()] = field;
    }
    ++column;
  }
  return fields;
}

void draw_vix(const RoughBergomi& self, const Doubles& expiries, double window, std::uint64_t key,
              const py::int_& first, const py::int_& paths, const py::object& out,
              const py::object& threads) {
  const Draw draw = draw_of(key, first, paths);
  const AnyRows rows = outputs_of(draw.paths, expiries.size(), out, py::none()).path;
  run(threads, [&](const Execution& execution) {
    self.vix(numbers_of(expiries), draw, rows, window, execution);
  });
}

}  // namespace

void bind_bergomi(const py::module_& module) {
  py::class_<RoughBergomi>(module, "RoughBergomi")
      .def(py::init(&make_bergomi))
      .def("sample", sample_bergomi)
      .def("options", price_options)
      .def("vix", draw_vix);
}

}  // namespace haarfbm::bindings
