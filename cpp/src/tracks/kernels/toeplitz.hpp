// The inverse covariance of a run of one-frame steps, with a cell in each lane.
#pragma once

#include "simd/elementary.hpp"
#include "tracks/kernel_table.hpp"

namespace haarfbm::HAARFBM_TARGET {

using CellPair = Pack<Reals, 2>;

/// It is symmetric about both diagonals, so its entries are listed lag by lag, each to its middle.
class ToeplitzInverse {
 public:
  static constexpr std::ptrdiff_t entries_for(std::ptrdiff_t steps) {
    return (steps + 1) * (steps + 1) / 4;
  }

  explicit ToeplitzInverse(std::ptrdiff_t steps)
      : steps_(steps), entries_(entries_for(steps)), covariances_(steps), by_lag_(steps + 1) {}

  /// For the cells from `first` on. It returns the covariance's log-determinant, to the base 2.
  CellPair invert(const tracks::DenseCells& cells, int first) const {
    fill_covariances(cells, first);
    for (int lag = 0; lag <= steps_; ++lag) by_lag_[lag] = CellPair{} + (lag == 0 ? 1.0 : 0.0);
    CellPair variance = covariances_[0];
    CellPair log2_determinant = log2(variance);
    for (int step = 1; step < steps_; ++step) {
      variance = predict(step, variance);
      log2_determinant = log2_determinant + log2(variance);
    }
    fill_entries(1.0 / variance);
    return log2_determinant;
  }

  const CellPair& operator[](std::ptrdiff_t entry) const { return entries_[entry]; }
  const CellPair& at(std::ptrdiff_t row, std::ptrdiff_t column) const {
    const std::ptrdiff_t length = steps_ - greatest(row - column, column - row);
    const std::ptrdiff_t place = least(row, column);
    return entries_[entries_for(steps_) - entries_for(length) + least(place, length - 1 - place)];
  }

 private:
  void fill_covariances(const tracks::DenseCells& cells, int first) const {
    for (int lag = 0; lag < steps_; ++lag) {
      for (int part = 0; part < 2; ++part) {
        Reals whole{};
        HAARFBM_UNROLL
        for (int lane = 0; lane < kLanes; ++lane) {
          const double* variogram = cells.variograms[first + part * kLanes + lane] + lag;
          whole[lane] = (variogram[1] + variogram[lag > 0 ? -1 : 1]) / 2 - variogram[0];
        }
        covariances_[lag].parts[part] = whole;
      }
    }
    const CellPair errors = load_pack<2>(cells.error_variances + first);
    covariances_[0] = mul_add(2.0, errors, covariances_[0]);
    if (steps_ > 1) covariances_[1] = covariances_[1] - errors;
  }

  /// A turn of Durbin and Levinson's recursion, from one innovation's variance to the next.
  HAARFBM_INLINE CellPair predict(int step, const CellPair& variance) const {
    CellPair sum{};
    for (int lag = 0; lag < step; ++lag) sum = mul_add(by_lag_[lag], covariances_[step - lag], sum);
    const CellPair reflection = (0.0 - sum) / variance;
    for (int lag = 0; 2 * lag <= step; ++lag) {
      const CellPair near = mul_add(reflection, by_lag_[step - lag], by_lag_[lag]);
      by_lag_[step - lag] = mul_add(reflection, by_lag_[lag], by_lag_[step - lag]);
      by_lag_[lag] = near;
    }
    return mul_add(reflection, sum, variance);
  }

  /// By Gohberg and Semencul's formula.
  void fill_entries(const CellPair& precision) const {
    std::ptrdiff_t entry = 0;
    for (std::ptrdiff_t lag = 0; lag < steps_; ++lag) {
      CellPair sum{};
      for (std::ptrdiff_t i = 0; 2 * i < steps_ - lag; ++i) {
        sum =
            sum + (by_lag_[i] * by_lag_[i + lag] - by_lag_[steps_ - i] * by_lag_[steps_ - i - lag]);
        entries_[entry++] = sum * precision;
      }
    }
  }

  std::ptrdiff_t steps_;
  Scratch<CellPair> entries_;
  Scratch<CellPair> covariances_;
  Scratch<CellPair> by_lag_;  // what the last step's innovation takes of each earlier step
};

}  // namespace haarfbm::HAARFBM_TARGET
