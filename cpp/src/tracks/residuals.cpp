// The tests of one law for all tracks.
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "math/tails.hpp"
#include "runtime/threads/parallel.hpp"
#include "tracks/pooled_likelihood.hpp"

namespace haarfbm::tracks {
namespace {

/// A sum of uncorrelated terms with a mean of 0, and its variance.
struct Score {
  void add(double term, double its_variance) {
    sum += term;
    variance += its_variance;
  }
  double value() const { return variance > 0 ? sum / std::sqrt(variance) : 0; }

  double sum = 0;
  double variance = 0;
};

/// The first two kinds take their variances from the data, so that they hold for a mixture too.
struct ResidualScores {
  static constexpr int kLags = 10;

  void add_track(const double* residuals, std::int64_t steps, int axes) {
    double squares = 0;
    for (int axis = 0; axis < axes; ++axis, residuals += steps + 1) {
      for (std::int64_t step = 1; step <= steps; ++step) {
        const double own = residuals[step];
        squares += own * own;
        means[axis].add(own, own * own);
        for (std::int64_t lag = 1; lag <= std::min<std::int64_t>(kLags, step - 1); ++lag) {
          const double product = own * residuals[step - lag];
          products[lag - 1].add(product, product * product);
        }
      }
    }
    for (int lag = 1; lag <= kLags && lag < steps; ++lag)
      pairs[lag - 1] += static_cast<double>((steps - lag) * axes);
    const auto freedom = static_cast<double>(steps * axes);
    unequal.add(std::pow(squares - freedom, 2) / freedom - 2, 8 + 48 / freedom);
  }

  void add(const ResidualScores& other) {
    for (int i = 0; i < kLags; ++i) {
      products[i].add(other.products[i].sum, other.products[i].variance);
      pairs[i] += other.pairs[i];
    }
    for (int i = 0; i < kMostAxes; ++i) means[i].add(other.means[i].sum, other.means[i].variance);
    unequal.add(other.unequal.sum, other.unequal.variance);
  }

  Score products[kLags];
  double pairs[kLags] = {};
  Score means[kMostAxes];
  Score unequal;
};

template <int kCount>
double pvalue_of(const Score (&scores)[kCount]) {
  double statistic = 0;
  std::int64_t freedom = 0;
  for (const Score& score : scores) {
    statistic += score.value() * score.value();
    if (score.variance > 0) ++freedom;
  }
  return freedom > 0 ? math::chi_squared_tail(statistic, freedom) : 1;
}

}  // namespace

data::Diagnosis PooledLikelihood::diagnose(const data::Trial& trial, bool keeps_residuals) const {
  constexpr std::int64_t kTracksInTask = 256;
  const data::Evaluation evaluation = evaluate({trial})[0];
  const FrameLaw law(trial.process.in_steps_of(sizes_.step), spans_);
  Cells cell;
  cell.add(law, trial.error_ratio * trial.error_ratio);
  Residuals out;
  if (keeps_residuals) out.values.assign(table_.given_rows() * table_.given_axes(), NAN);
  std::vector<ResidualScores> parts(runtime::divide_up(table_.count(), kTracksInTask));
  runtime::parallel_ranges(table_.count(), kTracksInTask, execution_, [&](runtime::Range some) {
    std::vector<double> residuals;
    double unused[2][2 * kCellsInRun];
    for (auto index = some.start; index < some.stop; ++index) {
      const Track track = table_.track(index);
      if (track.steps < 1) continue;
      residuals.assign((track.steps + 1) * track.columns, 0.0);
      cell.whiten(track, {unused[0], unused[1], residuals.data()});
      for (double& residual : residuals) residual /= evaluation.step_scale;
      parts[some.start / kTracksInTask].add_track(residuals.data(), track.steps, track.columns);
      for (int axis = 0; keeps_residuals && axis < track.columns; ++axis) {
        for (std::int64_t step = 1; step <= track.steps; ++step) {
          out.values[table_.rows_of(index)[step] * table_.given_axes() +
                     table_.moving_axes()[axis]] = residuals[axis * (track.steps + 1) + step];
        }
      }
    }
  });
  ResidualScores total;
  for (const ResidualScores& part : parts) total.add(part);
  for (int i = 0; i < ResidualScores::kLags && total.pairs[i] > 0; ++i) {
    out.correlations.push_back(total.products[i].sum / total.pairs[i]);
    out.correlation_errors.push_back(std::sqrt(total.products[i].variance) / total.pairs[i]);
  }
  return {evaluation, std::move(out), pvalue_of(total.products), pvalue_of(total.means),
          total.unequal.value()};
}

}  // namespace haarfbm::tracks
