#include "data/spikes.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "math/cholesky.hpp"
#include "math/median.hpp"

namespace haarfbm::data {
namespace {

constexpr double kSpikeDeviations = 6;
constexpr std::size_t kLeastForSpikes = 20;  // changes; fewer do not tell their own size
constexpr std::size_t kNearby = 10;          // changes on each side

/// Of changes about their local mean. Their differences are free of any slow part.
double robust_deviation(const std::vector<double>& changes) {
  constexpr double kMedianDifference = 0.954;  // in size, of two standard normals
  std::vector<double> sizes(changes.size() - 1);
  for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = std::abs(changes[i + 1] - changes[i]);
  const double root_mean_square =
      std::sqrt(math::inner(sizes, sizes) / static_cast<double>(sizes.size()));
  const double median = math::upper_median(std::move(sizes));
  // Coarsely rounded values mostly stand still.
  return (median > 1e-9 * root_mean_square ? median : root_mean_square) / kMedianDifference;
}

/// The changes between measured values. One over a long gap is shrunk as a straight line's would
/// be, which no H exceeds.
struct Moves {
  explicit Moves(const Series& series) {
    const double usual = series.usual_duration();
    for (std::int64_t step = series.is_noise ? 1 : 0; step <= series.steps; ++step) {
      if (series.is_gap(step)) continue;
      if (!steps.empty()) {
        changes.push_back(series.is_noise ? series.changes[step] - series.changes[steps.back()]
                                          : series.changes[step] /
                                                std::max(1.0, series.duration(step) / usual));
      }
      steps.push_back(step);
    }
  }

  std::vector<std::int64_t> steps;
  std::vector<double> changes;  ///< from each of those to the next
};

}  // namespace

std::vector<std::int64_t> spikes_of(const Series& series, bool knows_errors) {
  const auto [steps, changes] = Moves(series);
  const std::size_t count = changes.size();
  if (count < kLeastForSpikes) return {};
  const double overall = robust_deviation(changes);
  std::vector<std::int64_t> rows;
  for (std::size_t i = 0; i <= count; ++i) {
    // An end has one neighbour, which must contradict it twice as strongly.
    const bool is_end = i == 0 || i == count;
    const double least = (is_end ? 2 : 1) * kSpikeDeviations;
    const double rise = i > 0 ? changes[i - 1] : -changes[0];
    const double fall = i < count ? -changes[i] : rise;
    if (std::abs(rise + fall) <= 2 * least * overall) continue;
    const std::vector<double> nearby(changes.data() + (i - std::min(i, kNearby)),
                                     changes.data() + std::min(count, i + kNearby));
    const double slope = i == 0 ? -math::upper_median(nearby) : math::upper_median(nearby);
    const double sign = rise + fall > 0 ? 1 : -1;
    const double height =
        std::min(sign * (rise - slope), sign * (fall + (is_end ? -slope : slope)));
    const double error = knows_errors ? series.errors[steps[i]] : 0;
    if (height > least * std::max({overall, robust_deviation(nearby), error}))
      rows.push_back(series.rows[steps[i]]);
  }
  return rows;
}

}  // namespace haarfbm::data
