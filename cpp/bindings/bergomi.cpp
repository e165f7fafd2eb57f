#include <algorithm>
#include <array>
#include <optional>

#include "bergomi/arguments.hpp"
#include "bindings.hpp"

namespace haarfbm::bindings {
namespace {

/// `xi` is a float, a ForwardVariance, or a function from an array of times to an array, which
/// Python keeps alive.
ForwardVariance curve_of(const py::object& xi) {
  if (py::isinstance<py::float_>(xi)) return xi.cast<double>();
  if (py::isinstance<ForwardVariance>(xi)) return xi.cast<ForwardVariance>();
  return ForwardVariance::Curve([function = py::handle(xi)](Numbers times, double* out) {
    const py::gil_scoped_acquire gil;
    const auto count = static_cast<py::ssize_t>(times.count);
    const auto variances = function(Doubles(count, times.data)).cast<Doubles>();
    if (variances.size() != count) throw py::value_error("xi has the wrong shape");
    std::copy_n(variances.data(), count, out);
  });
}

RoughBergomi make_bergomi(double hurst, double eta, double rho, const py::object& xi,
                          bool is_single) {
  return {hurst, eta, rho, curve_of(xi), is_single ? Precision::floats : Precision::doubles};
}

/// `out` has the arrays of SimulatedRows, or None for those that are not wanted.
void simulate_bergomi(const RoughBergomi& self, const Doubles& times, double vix_window,
                      const py::int_& steps, std::uint64_t key, const py::int_& first,
                      const py::int_& paths, const py::list& out, const py::object& progress,
                      const py::object& threads) {
  std::atomic<std::int64_t> done{0};
  const Draw draw = draw_of(key, first, paths);
  const GridOptions grid{within(bergomi::kPathSteps, steps), &done};
  const auto rows = [&](int i) {
    return outputs_of(draw.paths, times.size(), out[i], py::none()).path;
  };
  const SimulatedRows all{rows(0), rows(1), rows(2), rows(3)};
  run_with_progress(threads, progress, done, [&](const Execution& execution) {
    self.simulate(numbers_of(times), draw, all, vix_window, grid, execution);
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
  Doubles fields({py::ssize_t{9}, log_strikes.size()});
  double* column = fields.mutable_data();
  for (const OptionPrice& price : prices) {
    std::size_t row = 0;
    for (const double field :
         {price.call, price.put, price.standard_error, price.implied_volatility,
          price.volatility_standard_error, price.grid_change, price.delta, price.gamma,
          static_cast<double>(price.status)}) {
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

/// `columns` are those of Quotes, in order, and empty where they are not given.
py::dict calibrate_bergomi(const std::array<Doubles, 6>& columns, std::optional<double> hurst,
                           std::optional<double> eta, std::optional<double> rho,
                           const py::object& xi, const RoughBergomi* start, const py::int_& size,
                           std::uint64_t key, const py::object& progress,
                           const py::object& threads) {
  const auto column = [&](int i) { return numbers_of(columns[i]); };
  const Quotes quotes{column(0), column(1), column(2), column(3), column(4), column(5)};
  std::atomic<std::int64_t> done{0};
  CalibrationOptions options{hurst, eta, rho, {}, {}, within(bergomi::kPriceDraws, size), &done};
  if (!xi.is_none()) options.xi = curve_of(xi);
  if (start != nullptr) options.start = *start;
  std::unique_ptr<Calibration> result;
  run_with_progress(threads, progress, done, [&](const Execution& execution) {
    result = std::make_unique<Calibration>(calibrate(quotes, key, options, execution));
  });
  const Calibration& found = *result;
  py::list findings;
  for (const CalibrationFinding finding : found.findings) findings.append(name_of(finding));
  py::dict fields;
  fields["shapes"] = py::make_tuple(found.model.hurst(), found.model.eta(), found.model.rho());
  fields["curve"] =
      py::make_tuple(array_of(found.model.xi().times), array_of(found.model.xi().variances));
  fields["fitted"] = array_of(found.fitted);
  fields["rmse"] = found.rmse;
  fields["findings"] = findings;
  return fields;
}

Doubles implied_volatilities(const Doubles& prices, const Doubles& forwards, const Doubles& strikes,
                             const Doubles& expiries, const Doubles& puts) {
  for (const Doubles* column : {&forwards, &strikes, &expiries, &puts}) {
    if (column->size() != prices.size()) throw py::value_error("input has the wrong shape");
  }
  return tabulated(prices.size(), [&](std::int64_t i) {
    return implied_volatility(prices.data()[i], forwards.data()[i], strikes.data()[i],
                              expiries.data()[i], puts.data()[i] != 0);
  });
}

std::vector<double> vector_of(const Doubles& array) {
  return {array.data(), array.data() + array.size()};
}

}  // namespace

void bind_bergomi(py::module_& module) {
  py::class_<ForwardVariance>(module, "ForwardVariance")
      .def(py::init([](const Doubles& times, const Doubles& variances) {
        return ForwardVariance(vector_of(times), vector_of(variances));
      }))
      .def("read", [](const ForwardVariance& self, const Doubles& t, bool is_total) {
        return array_of(is_total ? self.total(numbers_of(t)) : self.at(numbers_of(t)));
      });
  py::class_<RoughBergomi>(module, "RoughBergomi")
      .def(py::init(&make_bergomi))
      .def("simulate", simulate_bergomi)
      .def("options", price_options)
      .def("vix", draw_vix);
  module.def("calibrate", calibrate_bergomi);
  module.def("implied_volatilities", implied_volatilities);
}

}  // namespace haarfbm::bindings
