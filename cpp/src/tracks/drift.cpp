// The drift of the stage, or a flow, which moves all tracks alike.
#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "math/tails.hpp"
#include "runtime/threads/parallel.hpp"
#include "tracks/table.hpp"

namespace haarfbm::tracks {
namespace {

using Vector = std::array<double, kMostAxes>;

/// Slow tracks show a drift best. The scatter is about a track's own velocity, so no drift changes
/// it. A track that never moves gets 0.
std::vector<double> weights_of(const TrackTable& table, const Execution& execution) {
  constexpr double kBorrowedFreedom = 4;
  std::vector<double> weights(table.count());
  std::vector<double> scatters(table.count());
  runtime::parallel_ranges(table.count(), 1024, execution, [&](runtime::Range some) {
    for (auto index = some.start; index < some.stop; ++index) {
      const Track track = table.track(index);
      if (track.steps < 1 || !track.moves()) continue;
      weights[index] = track.freedom() - track.columns + kBorrowedFreedom;
      double scatter = 0;
      for (int axis = 0; axis < track.columns; ++axis) {
        const double* changes = track.changes_along(axis);
        const double velocity =
            std::reduce(changes, changes + track.steps + 1) / track.time(track.steps);
        for (std::int64_t i = 1; i <= track.steps; ++i) {
          const double rest = changes[i] - velocity * track.duration(i);
          scatter += rest * rest;
        }
      }
      scatters[index] = scatter;
    }
  });
  const double usual = std::reduce(scatters.begin(), scatters.end(), 1e-200) /
                       std::reduce(weights.begin(), weights.end(), 1.0);
  for (std::size_t i = 0; i < weights.size(); ++i)
    weights[i] /= scatters[i] / usual + kBorrowedFreedom;
  return weights;
}

/// The tracks' weighted moves within one stretch of the movie.
struct Stretch {
  bool counts() const { return tracks >= 5; }
  /// Student's statistic across the tracks, brought to the scale of a chi-squared.
  double evidence(int axis) const {
    const double explained = sums[axis] * sums[axis] / (squares[axis] + 1e-300) / tracks;
    return -(tracks - 1.5) * std::log1p(-std::min(1 - 1e-15, explained));
  }

  Vector sums{};
  Vector squares{};
  double time = 0;
  double tracks = 0;
};

/// The movie in equal stretches.
class Stretches {
 public:
  Stretches(const std::vector<double>& starts, double length, std::int64_t count)
      : starts_(starts), per_step_(static_cast<double>(count) / length), each_(count) {}

  /// Calls `visit(stretch, first, last)` for each run of a track's steps whose middles lie in one.
  template <class Visit>
  void for_each_run(const Track& track, std::int64_t index, const Visit& visit) {
    const auto place_of = [&](std::int64_t step) {
      const double middle = starts_[index] + (track.time(step - 1) + track.time(step)) / 2;
      return std::min(static_cast<std::int64_t>(middle * per_step_),
                      static_cast<std::int64_t>(each_.size()) - 1);
    };
    const std::int64_t last_place = place_of(track.steps);
    for (std::int64_t first = 1; first <= track.steps;) {
      const std::int64_t place = place_of(first);
      std::int64_t last = place == last_place ? track.steps : first;
      while (last < track.steps && place_of(last + 1) == place) ++last;
      visit(each_[place], first, last);
      first = last + 1;
    }
  }

  /// Its moves count against that velocity.
  void add(const Track& track, std::int64_t index, double weight, const Vector& velocity) {
    for_each_run(track, index, [&](Stretch& stretch, auto first, auto last) {
      const double time = track.time(last) - track.time(first - 1);
      for (int axis = 0; axis < track.columns; ++axis) {
        const double* changes = track.changes_along(axis);
        const double move =
            weight * std::accumulate(changes + first, changes + last + 1, -velocity[axis] * time);
        stretch.sums[axis] += move;
        stretch.squares[axis] += move * move;
      }
      stretch.time += weight * time;
      ++stretch.tracks;
    });
  }

  /// The share of their velocities that is no accident. Between several it is James and Stein's.
  double real_share(int axes) const {
    double evidence = 0;
    double freedom = 0;
    for (const Stretch& stretch : each_) {
      for (int axis = 0; stretch.counts() && axis < axes; ++axis, ++freedom)
        evidence += stretch.evidence(axis);
    }
    if (each_.size() == 1) return math::chi_squared_tail(evidence, axes) < 1e-4 ? 1 : 0;
    return evidence > 2 * freedom + 25 ? 1 - freedom / evidence : 0;
  }

  const Stretch& first() const { return each_[0]; }

 private:
  const std::vector<double>& starts_;
  double per_step_;
  std::vector<Stretch> each_;
};

}  // namespace

// First over the whole movie, and then in ever shorter stretches, down to a frame.
void TrackTable::take_out_drift(const Tracks& columns, const Execution& execution) {
  const std::vector<double> weights = weights_of(*this, execution);
  const auto for_each_moving = [&](const auto& visit) {
    runtime::parallel_ranges(count(), 4096, {1, execution.poll}, [&](runtime::Range some) {
      for (auto index = some.start; index < some.stop; ++index) {
        if (weights[index] > 0) visit(track(index), index);
      }
    });
  };
  std::vector<double> starts(count());
  double earliest = HUGE_VAL;
  double length = 0;
  for_each_moving([&](const Track&, auto index) {
    earliest = std::min(earliest, starts[index] = columns.frames.data[rows_of(index)[0]]);
  });
  for_each_moving([&](const Track& own, auto index) {
    starts[index] = (starts[index] - earliest) / clock_.step;
    length = std::max(length, starts[index] + own.time(own.steps));
  });
  const auto most = static_cast<std::int64_t>(
      std::min(std::round(length / clock_.usual), static_cast<double>(points()) / 8));
  // Some hundreds of tracks a frame show any change of the drift that matters.
  const std::int64_t stride = points() / (500 * most + 1);
  Vector left_in{};  // a mean velocity that may be an accident
  for (std::int64_t parts = 1; parts <= most;
       parts = parts < most ? std::min(6 * parts, most) : most + 1) {
    if (parts > 1 && stride > 1) {
      Stretches trial(starts, length, parts);
      for (std::int64_t index = 0; index < count(); index += stride) {
        if (weights[index] > 0) trial.add(track(index), index, weights[index], left_in);
      }
      if (trial.real_share(axes()) == 0) continue;
    }
    Stretches stretches(starts, length, parts);
    for_each_moving(
        [&](const Track& own, auto index) { stretches.add(own, index, weights[index], left_in); });
    const double share = stretches.real_share(axes());
    for (int axis = 0; parts == 1 && axis < axes(); ++axis) {
      const double mean = stretches.first().sums[axis] / stretches.first().time;
      left_in[axis] = (1 - share) * mean;
      if (share > 0) report_.velocity[moving_axes_[axis]] = mean * unit_ / clock_.step_time();
    }
    if (share == 0) continue;
    for_each_moving([&](const Track& own, auto index) {
      stretches.for_each_run(own, index, [&](const Stretch& stretch, auto first, auto last) {
        for (int axis = 0; stretch.counts() && axis < axes(); ++axis) {
          double* changes = changes_.data() + (own.changes_along(axis) - changes_.data());
          const double velocity = share * stretch.sums[axis] / stretch.time;
          for (auto i = first; i <= last; ++i) changes[i] -= velocity * own.duration(i);
        }
      });
    });
  }
}

}  // namespace haarfbm::tracks
