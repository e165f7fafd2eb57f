// The model's arguments, and its paths at chosen times.
#include <haarfbm/rough_bergomi.hpp>

#include <algorithm>
#include <utility>

#include "bergomi/arguments.hpp"
#include "bergomi/simulation.hpp"
#include "runtime/output/output.hpp"

namespace haarfbm {
namespace {

void put_column(const double* numbers, runtime::Range rows, const runtime::Sink& out,
                std::int64_t column) {
  for (auto row = rows.start; row < rows.stop; ++row)
    put(out, row, column, numbers[row - rows.start]);
}

}  // namespace

RoughBergomi::RoughBergomi(double hurst, double eta, double rho, ForwardVariance xi,
                           Precision precision)
    : hurst_(runtime::check_hurst(hurst)),
      eta_(bergomi::kEta.check(eta)),
      rho_(bergomi::kRho.check(rho)),
      xi_(std::move(xi)),
      precision_(precision) {
  if (!xi_.curve) bergomi::kXi.check(xi_.constant);
}

void RoughBergomi::sample(Numbers times, const Draw& draw, AnyRows spot, AnyRows variance,
                          const GridOptions& grid, const Execution& execution) const {
  using namespace bergomi;
  const runtime::Sinks out{runtime::sink_of(spot), runtime::sink_of(variance)};
  runtime::check_threads(execution);
  runtime::check_batch(draw.first, draw.paths);
  kTimes.check(times);
  const TimeGrid points(times, grid.steps);
  runtime::check_out(out, draw.paths, static_cast<std::int64_t>(times.count));
  const Simulation simulation(*this, points, execution);
  if (times.count == 0) return;
  const double cost = simulation.nanoseconds_a_draw() * static_cast<double>(draw.paths);
  runtime::parallel_ranges(
      draw.paths, kRowsInTask, runtime::fitted(execution, cost), [&](runtime::Range rows) {
        std::int64_t observed = 0;
        simulation.run({draw.key, draw.first + rows.start, rows.size()}, [&](std::size_t index,
                                                                             const Paths& paths) {
          const Stop& stop = points.stops[index];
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
            put_column(spots, rows, out.path, points.order[place]);
            put_column(variances, rows, out.brownian, points.order[place]);
          }
        });
        if (grid.progress != nullptr) *grid.progress += rows.size();
      });
}

}  // namespace haarfbm
