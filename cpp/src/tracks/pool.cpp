#include "tracks/pool.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "runtime/threads/parallel.hpp"

namespace haarfbm::tracks {
namespace {

/// The summed products of `size` numbers at a time, below the diagonal, a column after another.
void add_products(const double* numbers, std::int64_t size, std::vector<double>& products) {
  for (std::int64_t j = 1; j < size; ++j) {
    double* column = &products[(j - 1) * size];
    for (auto i = j; i < size; ++i) column[i] += numbers[i] * numbers[j];
  }
}

/// Turns them into Cholesky's factor, whose columns have the same products.
void factor_products(std::int64_t size, std::vector<double>& products) {
  for (std::int64_t j = 1; j < size; ++j) {
    double* column = &products[(j - 1) * size];
    const double whole = column[j];
    for (std::int64_t k = 1; k < j; ++k) {
      const double* earlier = &products[(k - 1) * size];
      for (auto i = j; i < size; ++i) column[i] -= earlier[i] * earlier[j];
    }
    const double inverse = column[j] > 1e-14 * whole ? 1 / std::sqrt(column[j]) : 0;
    for (auto i = j; i < size; ++i) column[i] *= inverse;
  }
}

}  // namespace

Pool::Pool(const TrackTable& table, const Execution& execution) {
  std::unordered_map<std::string_view, std::size_t> places;  // by the bytes of the frames
  std::vector<std::vector<std::int64_t>> patterns;
  for (std::int64_t index = 0; index < table.count(); ++index) {
    const Track track = table.track(index);
    if (track.steps < 1) continue;
    spans_.take_in(track);
    steps_ += static_cast<double>(track.steps * track.columns);
    squares_ = std::inner_product(track.changes, track.changes_along(track.columns), track.changes,
                                  squares_);
    most_steps_ = std::max(most_steps_, track.steps);
    if (!track.is_dense() || track.error_sizes != nullptr) {
      groups_.push_back({track, static_cast<double>(track.columns), {}});
      continue;
    }
    const std::string_view frames(reinterpret_cast<const char*>(track.frames),
                                  8 * (track.steps + 1));
    const auto [found, is_new] = places.try_emplace(frames, patterns.size());
    if (is_new) patterns.emplace_back();
    patterns[found->second].push_back(index);
  }
  runtime::parallel_for(static_cast<std::int64_t>(patterns.size()), {1, execution.poll},
                        [&](std::int64_t i) { add_alike(table, patterns[i]); });
  cut_into_tasks();
}

void Pool::add_alike(const TrackTable& table, const std::vector<std::int64_t>& alike) {
  Group group{table.track(alike[0]), static_cast<double>(alike.size()) * table.axes(), {}};
  const std::int64_t steps = group.track.steps;
  const bool is_many = group.weight > static_cast<double>(steps);
  if (is_many) group.changes.resize(steps * (steps + 1));
  for (const std::int64_t index : alike) {
    const Track track = table.track(index);
    if (!is_many)
      group.changes.insert(group.changes.end(), track.changes, track.changes_along(track.columns));
    for (int axis = 0; is_many && axis < track.columns; ++axis)
      add_products(track.changes_along(axis), steps + 1, group.changes);
  }
  if (is_many) factor_products(steps + 1, group.changes);
  group.track.columns = static_cast<int>(group.changes.size() / (steps + 1));
  group.track.changes = group.changes.data();  // which a move leaves in place
  groups_.push_back(std::move(group));
}

void Pool::cut_into_tasks() {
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

std::vector<PooledSums> Pool::sums(const Cells& cells, const Execution& execution) const {
  const std::size_t count = cells.count();
  const std::size_t tasks = task_starts_.size() - 1;
  std::vector<PooledSums> parts(tasks * count);
  runtime::parallel_for(static_cast<std::int64_t>(tasks), execution, [&](std::int64_t task) {
    std::vector<double> determinants(cells.padded());
    std::vector<double> squares(cells.padded());
    for (std::size_t i = task_starts_[task]; i < task_starts_[task + 1]; ++i) {
      cells.whiten(groups_[i].track, {determinants.data(), squares.data(), nullptr},
                   {execution.threads});
      for (std::size_t cell = 0; cell < count; ++cell) {
        parts[task * count + cell].log2_determinant += groups_[i].weight * determinants[cell];
        parts[task * count + cell].squares += squares[cell];
      }
    }
  });
  std::vector<PooledSums> total(count);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    total[i % count].log2_determinant += parts[i].log2_determinant;
    total[i % count].squares += parts[i].squares;
  }
  return total;
}

}  // namespace haarfbm::tracks
