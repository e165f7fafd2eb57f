// The model's arguments, and its paths at chosen times.
#include <haarfbm/rough_bergomi.hpp>

#include <algorithm>
#include <utility>

#include "bergomi/arguments.hpp"
#include "bergomi/simulation.hpp"
#include "runtime/output/output.hpp"

namespace haarfbm {
namespace bergomi {
namespace {

template <class T>
void put_column(const double* numbers, runtime::Range rows, Rows<T> out, std::int64_t column) {
  for (auto row = rows.start; out.data != nullptr && row < rows.stop; ++row) {
    out(row, column) = static_cast<T>(numbers[row - rows.start]);
  }
}

template <class T>
void sample_at(const RoughBergomi& model, Numbers times, const Draw& draw, Rows<T> spot,
               Rows<T> variance, const GridOptions& options, const Execution& execution) {
  runtime::check_threads(execution);
  runtime::check_batch(draw.first, draw.paths);
  kTimes.check(times);
  const TimeGrid grid(times, options.steps);
  runtime::check_out(runtime::sinks_of<T>({spot, variance}), draw.paths,
                     static_cast<std::int64_t>(times.count));
  const Simulation simulation(model, grid, execution);
  if (times.count == 0) return;
  const double cost = simulation.nanoseconds_a_draw() * static_cast<double>(draw.paths);
  runtime::parallel_ranges(
      draw.paths, kRowsInTask, runtime::fitted(execution, cost), [&](runtime::Range rows) {
        std::int64_t observed = 0;
        simulation.run({draw.key, draw.first + rows.start, rows.size()}, [&](std::size_t index,
                                                                             const Paths& paths) {
          const Stop& stop = grid.stops[index];
          double spots[kRowsInTask];
          double variances[kRowsInTask];
          if (stop.point == 0) {
            std::fill_n(spots, rows.size(), 1.0);
            std::fill_n(variances, rows.size(), simulation.forward_variances()[0]);
          } else {
            simulation.calls().observe(paths, observed++, simulation.volatility_at(stop.point),
                                       spots, variances);
          }
          for (auto place = stop.places.start; place < stop.places.stop; ++place) {
            put_column(spots, rows, spot, grid.order[place]);
            put_column(variances, rows, variance, grid.order[place]);
          }
        });
        if (options.progress != nullptr) *options.progress += rows.size();
      });
}

}  // namespace
}  // namespace bergomi

RoughBergomi::RoughBergomi(double hurst, double eta, double rho, ForwardVariance xi,
                           Precision precision)
    : hurst_(runtime::check_hurst(hurst)),
      eta_(bergomi::kEta.check(eta)),
      rho_(bergomi::kRho.check(rho)),
      xi_(std::move(xi)),
      precision_(precision) {
  if (!xi_.curve) bergomi::kXi.check(xi_.constant);
}

void RoughBergomi::sample(Numbers times, const Draw& draw, Rows<double> spot, Rows<double> variance,
                          const GridOptions& grid, const Execution& execution) const {
  bergomi::sample_at(*this, times, draw, spot, variance, grid, execution);
}

void RoughBergomi::sample(Numbers times, const Draw& draw, Rows<float> spot, Rows<float> variance,
                          const GridOptions& grid, const Execution& execution) const {
  bergomi::sample_at(*this, times, draw, spot, variance, grid, execution);
}

}  // namespace haarfbm
