// The drift of the stage, or a flow, which moves all tracks alike.
#include <algorithm>
#include <cmath>
#include <vector>

#include "math/tails.hpp"
#include "runtime/threads/parallel.hpp"
#include "tracks/table.hpp"

namespace haarfbm::tracks {
namespace {

struct Journey {
  double ends[kMostAxes] = {};
  double time = 0;
  double scatter = 0;  ///< of the steps about the track's own velocity, which no drift changes
  double freedom = 0;
};

Journey journey_of(const Track& track) {
  Journey journey{{}, track.time(track.steps), 0, track.freedom() - track.columns};
  for (int axis = 0; axis < track.columns; ++axis) {
    const double* changes = track.changes_along(axis);
    const double end = journey.ends[axis] = std::reduce(changes, changes + track.steps + 1);
    const double velocity = end / journey.time;
    for (std::int64_t i = 1; i <= track.steps; ++i) {
      const double rest = changes[i] - velocity * track.duration(i);
      journey.scatter += rest * rest;
    }
  }
  return journey;
}

}  // namespace

std::vector<double> common_velocity(const TrackTable& table, const Execution& execution) {
  constexpr double kFalseAlarm = 1e-4;
  constexpr double kBorrowedFreedom = 4;
  std::vector<Journey> journeys(table.count());
  runtime::parallel_ranges(table.count(), 1024, execution, [&](runtime::Range some) {
    for (auto index = some.start; index < some.stop; ++index) {
      const Track track = table.track(index);
      if (track.steps > 0 && track.moves()) journeys[index] = journey_of(track);
    }
  });
  double scatter = 1e-200;
  double freedom = 1;
  double count = 0;
  for (const Journey& each : journeys) {
    scatter += each.scatter;
    freedom += each.freedom;
    count += each.time > 0 ? 1 : 0;
  }
  std::vector<double> velocity(table.axes());
  if (count < 5) return velocity;
  double statistic = 0;
  for (int axis = 0; axis < table.axes(); ++axis) {
    double sum = 0;
    double squares = 1e-300;
    double time = 0;
    for (const Journey& each : journeys) {  // slow tracks show a drift best
      const double weight =
          (each.freedom + kBorrowedFreedom) / (each.scatter / scatter * freedom + kBorrowedFreedom);
      sum += weight * each.ends[axis];
      squares += weight * each.ends[axis] * weight * each.ends[axis];
      time += weight * each.time;
    }
    velocity[axis] = sum / time;
    // Student's statistic over the tracks, brought to the scale of a chi-squared.
    statistic -= (count - 1.5) * std::log1p(-std::min(1 - 1e-15, sum * sum / squares / count));
  }
  if (math::chi_squared_tail(statistic, table.axes()) > kFalseAlarm)
    std::fill(velocity.begin(), velocity.end(), 0.0);
  return velocity;
}

}  // namespace haarfbm::tracks
