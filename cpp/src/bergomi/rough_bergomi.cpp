// The model's arguments, and its paths at chosen times.
#include <haarfbm/rough_bergomi.hpp>

#include <algorithm>
#include <optional>
#include <utility>

#include "bergomi/arguments.hpp"
#include "bergomi/time_grid.hpp"
#include "runtime/memory/room.hpp"
#include "runtime/output/output.hpp"

namespace haarfbm {
namespace {

/// Before their first step, in whole tiles, with `room` for their state.
bergomi::Paths start_paths(const RoughBergomi& model, const Draw& draw, int memories,
                           runtime::Room& room) {
  const auto& chain = runtime::kernels<chain::Kernels>();
  const bool is_single = model.precision() == Precision::floats;
  chain::Stretch stretch{};
  stretch.layout.normals = 1;
  stretch.layout.is_single = is_single;
  stretch.state = {
      nullptr, runtime::divide_up(draw.paths, bergomi::kPointsAtOnce) * bergomi::kPointsAtOnce,
      chain::kMemories + memories, chain.lanes * (is_single ? 2 : 1), is_single ? 4 : 8};
  room = runtime::Room(stretch.state.size());
  stretch.state.data = room.data();
  std::fill_n(room.data(), stretch.state.size(), 0.0);
  chain.seed(stretch, {draw.key, draw.first, bergomi::kUseForSpot});
  return {stretch.state, 0, model.rho()};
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
  constexpr std::int64_t kDefaultSteps = 256;
  const runtime::Sinks out{runtime::sink_of(spot), runtime::sink_of(variance)};
  runtime::check_threads(execution);
  runtime::check_batch(draw.first, draw.paths);
  kTimes.check(times);
  const TimeGrid timeline(times, grid.steps == 0 ? kDefaultSteps : grid.steps);
  runtime::check_out(out, draw.paths, static_cast<std::int64_t>(times.count));
  std::vector<double> stops{0};
  for (const Span& span : timeline.spans) stops.push_back(span.time);
  const std::vector<double> variances_at = forward_variances(xi_, stops);
  // A grid with no step gets one that is never taken.
  const std::vector<Span> spans =
      timeline.spans.empty() ? std::vector<Span>{{1e-9, 1}} : timeline.spans;
  const std::vector<CurveMeans> means = curve_means(xi_, points_of(spans));
  std::optional<Scheme> scheme;
  std::vector<Ending> endings;
  runtime::parallel_for(1, execution, [&](std::int64_t) {
    scheme.emplace(*this, spans, means);
    for (std::size_t stop = 1; stop < stops.size(); ++stop) {
      endings.push_back(scheme->ending(stop - 1, variances_at[stop]));
      runtime::checkpoint();
    }
  });

  const double cost = 2 * static_cast<double>(means.size()) * static_cast<double>(draw.paths);
  const Execution team = runtime::fitted(execution, cost);
  runtime::parallel_ranges(
      times.count == 0 ? 0 : draw.paths, kRowsInTask, team, [&](runtime::Range rows) {
        runtime::Room room;
        Paths paths = start_paths(*this, {draw.key, draw.first + rows.start, rows.size()},
                                  scheme->run(0).memory_count, room);
        double spots[kRowsInTask];
        double variances[kRowsInTask];
        std::fill_n(spots, kRowsInTask, 1.0);
        std::fill_n(variances, kRowsInTask, variances_at[0]);
        for (std::size_t stop = 0; stop < stops.size(); ++stop) {
          if (stop > 0) {
            calls_for(precision_)
                .advance(paths, scheme->run(stop - 1), endings[stop - 1], spots, variances);
          }
          for (auto place = timeline.places[stop].start; place < timeline.places[stop].stop;
               ++place) {
            for (auto row = rows.start; row < rows.stop; ++row) {
              put(out.path, row, timeline.order[place], spots[row - rows.start]);
              put(out.brownian, row, timeline.order[place], variances[row - rows.start]);
            }
          }
          runtime::checkpoint();
        }
        if (grid.progress != nullptr) *grid.progress += rows.size();
      });
}

}  // namespace haarfbm
