#include "tracks/shared_factors.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/memory/room.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::tracks {
namespace {

int made_even(std::int64_t steps) { return static_cast<int>(steps + steps % 2); }

/// Where the weights of the steps `even` and `even + 1` begin.
std::int64_t pair_start(std::int64_t even) { return even * (even + 2) / 2; }

}  // namespace

UniformFactors::UniformFactors(const Cells& cells, std::int64_t steps, const Execution& execution)
    : cells_(cells.count()),
      steps_(made_even(steps)),
      stride_(pair_start(steps_)),
      weights_(cells_ * stride_),
      log2_determinants_(static_cast<std::size_t>(cells_) * steps_) {
  const Execution team = runtime::fitted(execution, 3 * static_cast<double>(weights_.size()));
  runtime::parallel_for(cells_, team,
                        [&](std::int64_t cell) { factor(cells, static_cast<int>(cell)); });
}

// Durbin and Levinson's recursion.
void UniformFactors::factor(const Cells& cells, int cell) {
  const std::vector<double>& variogram = cells.law(cell).variogram;
  std::vector<double> covariances(steps_);
  for (int lag = 0; lag < steps_; ++lag) {
    covariances[lag] = (variogram[lag + 1] + variogram[std::abs(lag - 1)]) / 2 - variogram[lag];
  }
  if (steps_ == 0) return;
  double variance = covariances[0] + 2 * cells.error_variance(cell);
  covariances[1] -= cells.error_variance(cell);
  std::vector<double> by_lag(steps_);  // what a step's innovation takes of each earlier one
  by_lag[0] = 1;
  double log2_determinant = 0;
  for (int step = 0; step < steps_; ++step) {
    if (step > 0) {
      double sum = 0;
      for (int lag = 0; lag < step; ++lag) sum += by_lag[lag] * covariances[step - lag];
      const double reflection = sum / variance;
      for (int lag = 0; 2 * lag <= step; ++lag) {
        const double near = by_lag[lag];
        const double far = by_lag[step - lag];
        by_lag[lag] = near - reflection * far;
        by_lag[step - lag] = far - reflection * near;
      }
      variance -= reflection * sum;
    }
    log2_determinants_[step * cells_ + cell] = log2_determinant += std::log2(variance);
    double* row = &weights_[cell * stride_ + pair_start(step - step % 2) + step % 2];
    const double inverse = 1 / std::sqrt(variance);
    for (std::ptrdiff_t j = 0; j <= step; ++j) row[2 * j] = by_lag[step - j] * inverse;
  }
}

std::vector<double> UniformFactors::squares_of(const std::vector<Track>& block) const {
  int steps = 0;
  for (const Track& track : block) steps = std::max(steps, made_even(track.steps));
  const int axes = block[0].columns;
  const std::int64_t size = static_cast<std::int64_t>(axes) * steps * kTracksInBlock;
  const runtime::Room changes(size);
  std::fill_n(changes.data(), size, 0.0);
  double lengths[kTracksInBlock] = {};
  for (std::size_t lane = 0; lane < block.size(); ++lane) {
    const Track& track = block[lane];
    lengths[lane] = static_cast<double>(track.steps);
    for (std::int64_t axis = 0; axis < axes; ++axis) {
      for (std::int64_t step = 0; step < track.steps; ++step) {
        changes.data()[(axis * steps + step) * kTracksInBlock + lane] =
            track.changes_along(axis)[step + 1];
      }
    }
  }
  std::vector<double> squares(static_cast<std::size_t>(kTracksInBlock) * cells_);
  runtime::kernels<Kernels>().whiten_block({steps, axes, changes.data(), lengths},
                                           {cells_, stride_, weights_.data()}, squares.data());
  return squares;
}

}  // namespace haarfbm::tracks
