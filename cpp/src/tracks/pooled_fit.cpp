#include "tracks/pooled_fit.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "fit/estimate.hpp"
#include "fit/ljung_box.hpp"
#include "fit/search.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/threads/parallel.hpp"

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
    const auto freedom = static_cast<double>(steps * axes);
    unequal.add(std::pow(squares - freedom, 2) / freedom - 2, 8 + 48 / freedom);
  }

  void add(const ResidualScores& other) {
    for (int i = 0; i < kLags; ++i)
      products[i].add(other.products[i].sum, other.products[i].variance);
    for (int i = 0; i < kMostAxes; ++i) means[i].add(other.means[i].sum, other.means[i].variance);
    unequal.add(other.unequal.sum, other.unequal.variance);
  }

  Score products[kLags];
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
  return freedom > 0 ? fit::chi_squared_tail(statistic, freedom) : 1;
}

ResidualScores put_residuals(const TrackTable& table, const Cells& cell, double spread,
                             Rows<double> out, const Execution& execution) {
  constexpr std::int64_t kTracksInTask = 256;
  std::vector<ResidualScores> parts(runtime::divide_up(table.count(), kTracksInTask));
  runtime::parallel_ranges(table.count(), kTracksInTask, execution, [&](runtime::Range some) {
    std::vector<double> residuals;
    double unused[kCellsInRun];
    for (auto index = some.start; index < some.stop; ++index) {
      const Track track = table.track(index);
      if (track.steps < 1) continue;
      residuals.assign((track.steps + 1) * track.columns, 0.0);
      cell.whiten(track, {unused, unused, residuals.data()});
      for (double& residual : residuals) residual /= spread;
      parts[some.start / kTracksInTask].add_track(residuals.data(), track.steps, track.columns);
      for (int axis = 0; axis < track.columns; ++axis) {
        for (std::int64_t step = 1; step <= track.steps; ++step) {
          out(table.rows_of(index)[step], axis) = residuals[axis * (track.steps + 1) + step];
        }
      }
    }
  });
  ResidualScores total;
  for (const ResidualScores& part : parts) total.add(part);
  return total;
}

}  // namespace

double fit_pooled(const TrackTable& table, const PooledRequest& request, double* fields,
                  Rows<double> residuals, const Execution& execution) {
  using fit::Field;
  const PooledSurface surface(table, request, execution);
  const fit::Peak peak = fit::highest_peak(surface, fit::kMostRounds);
  if (peak.errors.empty() || !std::isfinite(peak.log_likelihood)) {
    runtime::refuse("positions", "near enough in size to their errors for a fit in doubles",
                    "some without a finite likelihood");
  }
  const fit::Height height = surface.heights({peak.place})[0];
  const std::vector<double>& best = height.parameters;
  const auto field = [&](Field name) -> double& { return fields[static_cast<int>(name)]; };
  std::fill_n(fields, fit::field_count(0), 0.0);
  field(Field::hurst) = best[fit::kHurst];
  field(Field::hurst_stderr) =
      fit::hurst_error(surface, best[fit::kHurst], peak.errors[fit::kHurst]);
  field(Field::log_likelihood) = height.log_likelihood;
  field(Field::reversion) = request.unknown.reversion ? best[fit::kReversion] : request.reversion;
  if (request.unknown.reversion) field(Field::reversion_stderr) = peak.errors[fit::kReversion];
  // Of the spread's logarithm, where that has a closed form.
  const double spread_error = table.error() == 0 ? 1 / std::sqrt(2 * surface.pool().steps()) : 0;
  field(Field::scale) = std::exp(best[fit::kLogScale]);
  field(Field::scale_stderr) =
      field(Field::scale) * std::hypot(peak.errors[fit::kLogScale], spread_error);
  if (request.unknown.error) {
    const double variance = best[fit::kErrorVariance];
    const double doubt = std::hypot(peak.errors[fit::kErrorVariance], 2 * spread_error * variance);
    field(Field::error) = table.unit() * std::sqrt(variance);
    field(Field::error_stderr) = table.unit() * fit::error_of_root(variance, doubt);
  }
  field(Field::signal) = fit::signal_of(surface, peak);
  field(Field::is_settled) = peak.is_settled ? 1 : 0;
  field(Field::steps) = surface.pool().steps();

  const FrameLaw law(surface.choice_at(peak.place), surface.pool().spans());
  Cells cell;
  cell.add(law, surface.error_variance_at(peak.place));
  const double spread =
      field(Field::scale) * std::pow(request.camera.frame_time, best[fit::kHurst]) / table.unit();
  const ResidualScores scores = put_residuals(table, cell, spread, residuals, execution);
  field(Field::pvalue) = pvalue_of(scores.products);
  field(Field::trend_pvalue) = pvalue_of(scores.means);
  return scores.unequal.value();
}

std::pair<double, double> pooled_interval(const TrackTable& table, const PooledRequest& request,
                                          double hurst, double fall, const Execution& execution) {
  return fit::hurst_interval(PooledSurface(table, request, execution), hurst, fall);
}

}  // namespace haarfbm::tracks
