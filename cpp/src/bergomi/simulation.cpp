#include "bergomi/simulation.hpp"

#include <algorithm>
#include <cmath>

#include "bergomi/arguments.hpp"
#include "math/constants.hpp"
#include "runtime/memory/room.hpp"

namespace haarfbm::bergomi {
namespace {

/// A grid with no step gets one that is never taken.
sampler::Plan plan_for(const RoughBergomi& model, const TimeGrid& grid) {
  constexpr auto kStart = sampler::Start::at_zero;
  SamplerOptions options{1, Kind::riemann_liouville, 0, 0, model.precision()};
  if (!grid.is_even) return {model.hurst(), {grid.points, kStart}, options};
  if (grid.steps() > 0) options.horizon = grid.points.back();
  return {
      model.hurst(), {std::max<std::int64_t>(1, grid.steps()), options.horizon, kStart}, options};
}

}  // namespace

const Calls& calls_for(Precision precision) {
  const auto& kernels = runtime::kernels<Kernels>();
  return precision == Precision::floats ? kernels.in_floats : kernels.in_doubles;
}

Simulation::Simulation(const RoughBergomi& model, const TimeGrid& grid, const Execution& execution)
    : model_(model),
      grid_(grid),
      forward_variances_(bergomi::forward_variances(model.xi(), grid.points)),
      plan_(plan_for(model, grid)),
      batch_(plan_.whole_batch(sampler::Processes::path_and_brownian, plan_.precision(), 0,
                               execution)),
      chain_(plan_, batch_, execution) {
  if (plan_.precision() == Precision::floats) {
    in_floats_ = step_weights<float>();
  } else {
    in_doubles_ = step_weights<double>();
  }
}

double Simulation::volatility_at(std::int64_t point) const {
  const double deviation = model_.eta() * std::pow(grid_.points[point], model_.hurst());
  return std::sqrt(forward_variances_[point]) * std::exp(-deviation * deviation / 4);
}

template <class Real>
std::vector<StepWeights<Real>> Simulation::step_weights() const {
  std::vector<StepWeights<Real>> weights(grid_.steps());
  for (std::int64_t k = 0; k < grid_.steps(); ++k) {
    weights[k] = {static_cast<Real>(volatility_at(k)),
                  static_cast<Real>(grid_.points[k + 1] - grid_.points[k]),
                  static_cast<Real>(grid_.coarse_durations[k])};
  }
  return weights;
}

void Simulation::run(const Draw& draw,
                     const std::function<void(std::size_t, const Paths&)>& at_stop) const {
  Paths paths{chain_.unplaced_state(0), {}, model_.eta() / (2 * math::kLogTwo), model_.rho()};
  const std::int64_t tile = 2 * paths.chain.lanes;
  paths.chain.paths = runtime::divide_up(draw.paths, tile) * tile;
  paths.integrals = paths.chain;
  paths.integrals.slots = kSlots;
  const runtime::Room room(paths.chain.size() + paths.integrals.size());
  paths.chain.data = room.data();
  paths.integrals.data = room.data() + paths.chain.size();
  chain_.prepare(paths.chain, {0, paths.chain.paths});
  std::fill_n(paths.integrals.data, paths.integrals.size(), 0.0);

  const auto seed = runtime::kernels<chain::Kernels>().seed;
  chain::Stretch stretch = chain_.stretch_for(paths.chain);
  seed(stretch, draw.key, draw.first, 0);
  seed(chain_.stretch_for(paths.integrals), draw.key, draw.first, kUseForSpot);
  chain::TableReader reader(batch_.table);
  for (std::size_t stop = 0; stop < grid_.stops.size(); ++stop) {
    for (std::int64_t& step = stretch.first_step; step < grid_.stops[stop].point;
         step += stretch.steps) {
      const chain::Weights weights = reader.from(step);
      const std::int64_t end = std::min(grid_.stops[stop].point, weights.stop);
      stretch.table = weights.chunk;
      stretch.steps = static_cast<int>(
          std::min(end - step, sampler::kStretchSteps - step % chain::kChunkSteps));
      calls().integrate(
          stretch, paths,
          in_floats_.empty() ? static_cast<const void*>(&in_doubles_[step]) : &in_floats_[step]);
      runtime::checkpoint();
    }
    at_stop(stop, paths);
  }
}

}  // namespace haarfbm::bergomi
