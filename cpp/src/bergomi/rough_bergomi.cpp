// The model's arguments, and its paths at chosen times.
#include <haarfbm/rough_bergomi.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "bergomi/arguments.hpp"
#include "bergomi/path_vix.hpp"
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

/// In the order of SimulatedRows.
using PathSinks = std::array<runtime::Sink, 4>;

void check_sinks(const PathSinks& sinks, std::int64_t rows, std::int64_t columns) {
  if (std::none_of(sinks.begin(), sinks.end(), runtime::is_wanted))
    runtime::check_out(runtime::Sinks{}, rows, columns);
  for (std::size_t i = 0; i < sinks.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (runtime::is_wanted(sinks[i]) || runtime::is_wanted(sinks[j]))
        runtime::check_out({sinks[j], sinks[i]}, rows, columns);
    }
  }
}

/// Writes the values of one time to each of its places.
void put_time(const PathSinks& sinks, runtime::Range rows, const bergomi::TimeGrid& timeline,
              std::size_t stop, const std::array<const double*, 4>& values) {
  for (std::size_t i = 0; i < sinks.size(); ++i) {
    if (!runtime::is_wanted(sinks[i])) continue;
    for (auto place = timeline.places[stop].start; place < timeline.places[stop].stop; ++place) {
      for (auto row = rows.start; row < rows.stop; ++row)
        put(sinks[i], row, timeline.order[place], values[i][row - rows.start]);
    }
  }
}

}  // namespace

RoughBergomi::RoughBergomi(double hurst, double eta, double rho, ForwardVariance xi,
                           Precision precision)
    : hurst_(runtime::check_hurst(hurst)),
      eta_(bergomi::kEta.check(eta)),
      rho_(bergomi::kRho.check(rho)),
      xi_(std::move(xi)),
      precision_(precision) {
  if (!xi_.curve && xi_.times.empty()) bergomi::kXi.check(xi_.constant);
}

void RoughBergomi::simulate(Numbers times, const Draw& draw, const SimulatedRows& out,
                            double vix_window, const GridOptions& grid,
                            const Execution& execution) const {
  using namespace bergomi;
  constexpr std::int64_t kDefaultSteps = 256;
  const PathSinks sinks{runtime::sink_of(out.spot), runtime::sink_of(out.variance),
                        runtime::sink_of(out.integrated_variance), runtime::sink_of(out.vix)};
  const bool has_vix = runtime::is_wanted(sinks.back());
  const auto count = static_cast<std::int64_t>(times.count);
  runtime::check_threads(execution);
  runtime::check_batch(draw.first, draw.paths);
  if (has_vix) runtime::Limit{"the number of times", 0, kMostVixTimes}.check(count);
  kTimes.check(times);
  kVixWindow.check(vix_window);
  const TimeGrid timeline(times, grid.steps == 0 ? kDefaultSteps : grid.steps);
  check_sinks(sinks, draw.paths, count);
  std::vector<double> stops{0};
  for (const Span& span : timeline.spans) stops.push_back(span.time);
  const std::vector<double> variances_at = xi_.at(stops);
  // A grid with no step gets one that is never taken.
  const std::vector<Span> spans =
      timeline.spans.empty() ? std::vector<Span>{{1e-9, 1}} : timeline.spans;
  const std::vector<CurveMeans> means = curve_means(xi_, points_of(spans));
  std::unique_ptr<Scheme> scheme;
  std::vector<Ending> endings;
  runtime::parallel_for(1, execution, [&](std::int64_t) {
    scheme = std::make_unique<Scheme>(*this, spans, means, has_vix ? vix_window : 0);
    for (std::size_t stop = 1; stop < stops.size(); ++stop) {
      endings.push_back(scheme->ending(stop - 1, variances_at[stop]));
      runtime::checkpoint();
    }
  });
  std::optional<PathVixes> vixes;
  if (has_vix && !endings.empty())
    vixes.emplace(*this, spans, *scheme, endings, vix_window, execution);
  const double first_vix = has_vix ? std::sqrt(curve_means(xi_, {0, vix_window})[0].variance) : 0;

  const std::size_t work = means.size() + (has_vix ? kVixNodes * stops.size() : 0);
  const double cost = 2 * static_cast<double>(work) * static_cast<double>(draw.paths);
  const Execution team = runtime::fitted(execution, cost);
  runtime::parallel_ranges(
      times.count == 0 ? 0 : draw.paths, kRowsInTask, team, [&](runtime::Range rows) {
        runtime::Room room;
        Paths paths = start_paths(*this, {draw.key, draw.first + rows.start, rows.size()},
                                  scheme->run(0).memory_count, room);
        PathValues values;
        double integrals[kRowsInTask] = {};
        std::fill_n(values.spots, kRowsInTask, 1.0);
        std::fill_n(values.variances, kRowsInTask, variances_at[0]);
        std::fill_n(values.vixes, kRowsInTask, first_vix);
        const std::array<const double*, 4> columns{values.spots, values.variances, integrals,
                                                   values.vixes};
        put_time(sinks, rows, timeline, 0, columns);
        for (std::size_t span = 0; span < endings.size(); ++span) {
          calls_for(precision_)
              .advance(paths, scheme->run(span), endings[span],
                       vixes ? &vixes->at_end_of(span) : nullptr, values);
          for (std::int64_t i = 0; i < rows.size(); ++i) integrals[i] += values.gains[i];
          put_time(sinks, rows, timeline, span + 1, columns);
          runtime::checkpoint();
        }
        if (grid.progress != nullptr) *grid.progress += rows.size();
      });
}

}  // namespace haarfbm
