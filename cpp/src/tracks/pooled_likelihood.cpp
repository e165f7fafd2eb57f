#include "tracks/pooled_likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "math/cholesky.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::tracks {
namespace {

/// Columns with the same summed products as these tracks' steps have, by Cholesky's factor.
std::vector<double> condensed(const TrackTable& table, const std::vector<std::int64_t>& alike) {
  const auto steps = static_cast<int>(table.track(alike[0]).steps);
  std::vector<double> products(static_cast<std::size_t>(steps) * steps);
  for (const std::int64_t index : alike) {
    for (int axis = 0; axis < table.axes(); ++axis) {
      const double* changes = table.track(index).changes_along(axis) + 1;
      for (int j = 0; j < steps; ++j) {
        for (int i = j; i < steps; ++i) products[j * steps + i] += changes[i] * changes[j];
      }
    }
  }
  const math::Cholesky root(steps, [&](int i, int j) { return products[j * steps + i]; }, 1e-14);
  std::vector<double> columns(products.size() + steps);
  for (int j = 0; j < steps; ++j) {
    for (int i = j; i < steps; ++i) columns[j * (steps + 1) + i + 1] = root.at(i, j);
  }
  return columns;
}

}  // namespace

PooledLikelihood::PooledLikelihood(const TrackTable& table, const PooledOptions& options,
                                   const Execution& execution)
    : table_(table), execution_(execution) {
  // Each parameter needs a lag of its own.
  check_enough(table, 1, (table.fits_error() ? 4 : 3) + static_cast<int>(options.fitted.size()));
  group_tracks();
  sizes_.step = table.clock().step_time();
  sizes_.usual_step = table.clock().usual;
  sizes_.unit = table.unit();
  sizes_.fits_error = table.fits_error();
  sizes_.seen_error = table.error();
  sizes_.error_range = std::max(1.0, table.error());
  sizes_.name = "positions";
}

void PooledLikelihood::group_tracks() {
  std::unordered_map<std::string_view, std::size_t> places;  // by the bytes of the frames
  std::vector<std::vector<std::int64_t>> patterns;
  for (std::int64_t index = 0; index < table_.count(); ++index) {
    const Track track = table_.track(index);
    if (track.steps < 1) continue;
    spans_.take_in(track);
    sizes_.freedom += static_cast<double>(track.steps * track.columns);
    sizes_.length = std::max(sizes_.length, track.time(track.steps));
    squares_ += track.squares();
    if (!track.is_dense() || track.error_sizes != nullptr || track.times != nullptr ||
        track.suits_filter()) {
      groups_.push_back({track, static_cast<double>(track.columns), {}});
      continue;
    }
    const std::string_view frames(reinterpret_cast<const char*>(track.frames),
                                  8 * (track.steps + 1));
    const auto [found, is_new] = places.try_emplace(frames, patterns.size());
    if (is_new) patterns.emplace_back();
    patterns[found->second].push_back(index);
  }
  runtime::parallel_for(static_cast<std::int64_t>(patterns.size()), {1, execution_.poll},
                        [&](std::int64_t i) { add_alike(patterns[i]); });
  cut_into_tasks();
}

void PooledLikelihood::add_alike(const std::vector<std::int64_t>& alike) {
  Group group{table_.track(alike[0]), static_cast<double>(alike.size()) * table_.axes(), {}};
  const std::int64_t steps = group.track.steps;
  if (group.weight > static_cast<double>(steps)) {
    group.changes = condensed(table_, alike);
  } else {
    for (const std::int64_t index : alike) {
      const Track track = table_.track(index);
      group.changes.insert(group.changes.end(), track.changes, track.changes_along(track.columns));
    }
  }
  group.track.columns = static_cast<int>(group.changes.size() / (steps + 1));
  group.track.changes = group.changes.data();  // which a move leaves in place
  groups_.push_back(std::move(group));
}

void PooledLikelihood::cut_into_tasks() {
  constexpr std::int64_t kStepsInTask = 512;
  std::int64_t steps = kStepsInTask;
  for (std::size_t i = 0; i < groups_.size(); ++i) {
    if (steps >= kStepsInTask) {
      task_starts_.push_back(i);
      steps = 0;
    }
    steps += groups_[i].track.steps;
  }
  task_starts_.push_back(groups_.size());
}

std::vector<data::Evaluation> PooledLikelihood::evaluate(
    const std::vector<data::Trial>& trials) const {
  std::deque<FrameLaw> laws;
  Cells cells;
  for (const data::Trial& trial : trials) {
    const Process process = trial.process.in_steps_of(sizes_.step);
    const auto law = std::find_if(laws.begin(), laws.end(),
                                  [&](const FrameLaw& each) { return each.process == process; });
    cells.add(law != laws.end() ? *law : laws.emplace_back(process, spans_),
              trial.error_ratio * trial.error_ratio);
  }
  struct Sums {
    double log2_determinant;
    double squares;
  };
  const std::size_t count = trials.size();
  const std::size_t tasks = task_starts_.size() - 1;
  std::vector<Sums> parts(tasks * count);
  runtime::parallel_for(static_cast<std::int64_t>(tasks), execution_, [&](std::int64_t task) {
    std::vector<double> determinants(cells.padded());
    std::vector<double> squares(cells.padded());
    for (std::size_t i = task_starts_[task]; i < task_starts_[task + 1]; ++i) {
      cells.whiten(groups_[i].track, {determinants.data(), squares.data(), nullptr},
                   {execution_.threads});
      for (std::size_t cell = 0; cell < count; ++cell) {
        parts[task * count + cell].log2_determinant += groups_[i].weight * determinants[cell];
        parts[task * count + cell].squares += squares[cell];
      }
    }
  });
  std::vector<data::Evaluation> all;
  for (std::size_t cell = 0; cell < count; ++cell) {
    Sums sum{};
    for (std::size_t i = cell; i < parts.size(); i += count)
      sum = {sum.log2_determinant + parts[i].log2_determinant, sum.squares + parts[i].squares};
    all.push_back(evaluation_of(trials[cell], sum.squares, sum.log2_determinant * math::kLogTwo));
  }
  return all;
}

}  // namespace haarfbm::tracks
