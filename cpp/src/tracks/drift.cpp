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

/// When the tracks that move are seen, in steps from the first frame of any.
class Movie {
 public:
  Movie(const TrackTable& of, const double* frames, const Execution& execution)
      : table(of), weights(weights_of(of, execution)), starts(of.count()), execution_(execution) {
    double earliest = HUGE_VAL;
    for_each_track(1, [&](const Track&, auto index) {
      earliest = std::min(earliest, starts[index] = frames[table.rows_of(index)[0]]);
    });
    for_each_track(1, [&](const Track& track, auto index) {
      starts[index] = (starts[index] - earliest) / table.clock().step;
      length = std::max(length, starts[index] + track.time(track.steps));
    });
  }

  template <class Visit>
  void for_each_track(std::int64_t stride, const Visit& visit) const {
    runtime::parallel_ranges(table.count(), 4096 * stride, {1, execution_.poll},
                             [&](runtime::Range some) {
                               for (auto index = some.start; index < some.stop; index += stride) {
                                 if (weights[index] > 0) visit(table.track(index), index);
                               }
                             });
  }

  const TrackTable& table;
  std::vector<double> weights;
  std::vector<double> starts;
  double length = 0;

 private:
  const Execution& execution_;
};

/// A movie in equal stretches, with the moves of its tracks against a velocity.
class Stretches {
 public:
  Stretches(const Movie& movie, std::int64_t count, const Vector& velocity, std::int64_t stride = 1)
      : movie_(movie), per_step_(static_cast<double>(count) / movie.length), each_(count) {
    for_each_run(stride, [&](const Track& track, double weight, auto place, auto first, auto last) {
      Stretch& stretch = each_[place];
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

  double first_velocity(int axis) const { return each_[0].sums[axis] / each_[0].time; }

  /// The share of their velocities that is no accident. Between several it is James and Stein's.
  double real_share() const {
    const int axes = movie_.table.axes();
    double evidence = 0;
    double freedom = 0;
    for (const Stretch& stretch : each_) {
      for (int axis = 0; stretch.counts() && axis < axes; ++axis, ++freedom)
        evidence += stretch.evidence(axis);
    }
    if (each_.size() == 1) return math::chi_squared_tail(evidence, axes) < 1e-4 ? 1 : 0;
    return evidence > 2 * freedom + 25 ? 1 - freedom / evidence : 0;
  }

  /// From the changes of the movie's own table.
  void subtract(double share, std::vector<double>& all) const {
    for_each_run(1, [&](const Track& track, double /*weight*/, auto place, auto first, auto last) {
      const Stretch& stretch = each_[place];
      for (int axis = 0; stretch.counts() && axis < track.columns; ++axis) {
        double* changes = all.data() + (track.changes_along(axis) - all.data());
        const double velocity = share * stretch.sums[axis] / stretch.time;
        for (auto i = first; i <= last; ++i) changes[i] -= velocity * track.duration(i);
      }
    });
  }

 private:
  /// A run is those steps of a track whose middles lie in one stretch.
  template <class Visit>
  void for_each_run(std::int64_t stride, const Visit& visit) const {
    const auto most = static_cast<std::int64_t>(each_.size()) - 1;
    movie_.for_each_track(stride, [&](const Track& track, auto index) {
      const auto place_of = [&](std::int64_t step) {
        const double middle = movie_.starts[index] + (track.time(step - 1) + track.time(step)) / 2;
        return std::min(static_cast<std::int64_t>(middle * per_step_), most);
      };
      const std::int64_t last_place = place_of(track.steps);
      for (std::int64_t first = 1; first <= track.steps;) {
        const std::int64_t place = place_of(first);
        std::int64_t last = place == last_place ? track.steps : first;
        while (last < track.steps && place_of(last + 1) == place) ++last;
        visit(track, movie_.weights[index], place, first, last);
        first = last + 1;
      }
    });
  }

  const Movie& movie_;
  double per_step_;
  std::vector<Stretch> each_;
};

}  // namespace

// First over the whole movie, and then in ever shorter stretches, down to a frame.
void TrackTable::take_out_drift(const Tracks& columns, const Execution& execution) {
  const Movie movie(*this, columns.frames.data, execution);
  if (movie.length == 0) return;
  Vector left_in{};  // a mean velocity that may be an accident
  const Stretches whole(movie, 1, left_in);
  const bool has_mean = whole.real_share() > 0;
  if (has_mean) whole.subtract(1, changes_);
  for (int axis = 0; axis < axes(); ++axis) {
    const double mean = whole.first_velocity(axis);
    left_in[axis] = has_mean ? 0 : mean;
    report_.velocity[moving_axes_[axis]] = has_mean ? mean * unit_ / clock_.step_time() : 0;
  }
  const double frames = std::round(movie.length / clock_.usual);
  const auto most = static_cast<std::int64_t>(std::min(frames, static_cast<double>(points()) / 8));
  // Some hundreds of tracks a frame show any change of the drift that matters.
  const std::int64_t stride = points() / (500 * most + 1);
  for (std::int64_t count = 1; count < most;) {
    count = std::min(6 * count, most);
    if (stride > 1 && Stretches(movie, count, left_in, stride).real_share() == 0) continue;
    const Stretches stretches(movie, count, left_in);
    if (const double share = stretches.real_share(); share > 0) stretches.subtract(share, changes_);
  }
}

}  // namespace haarfbm::tracks
