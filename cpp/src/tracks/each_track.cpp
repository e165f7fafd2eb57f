// The posterior of every track of a table.
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <vector>

#include "runtime/checks/arguments.hpp"
#include "tracks/posterior.hpp"

namespace haarfbm::tracks {
namespace {

/// A track with no more has so wide a posterior that fewer nodes in H serve.
constexpr double kLittleFreedom = 48;

/// Tracks of like length share their first grid, whose laws grow with the span.
std::map<int, std::vector<std::int64_t>> by_length(const TrackTable& table) {
  std::map<int, std::vector<std::int64_t>> classes;
  for (const std::int64_t index : tracks_to_fit(table, 2)) {
    const Track track = table.track(index);
    const int among_dense = track.freedom() <= kLittleFreedom ? 0 : 1;
    classes[track.is_dense() ? among_dense : 2 + std::ilogb(track.time(track.steps)) / 3].push_back(
        index);
  }
  return classes;
}

TrackFit in_callers_units(TrackFit fit, const TrackTable& table, const Track& track) {
  const Clock& clock = table.clock();
  fit.points = track.steps + 1;
  fit.diffusion *=
      table.unit() * table.unit() / std::pow(clock.usual * clock.step_time(), 2 * fit.hurst);
  fit.error *= table.unit();
  if (const double* sizes = track.error_sizes; sizes != nullptr) {
    const std::int64_t count = fit.points * track.error_columns;
    fit.error *= std::sqrt(std::inner_product(sizes, sizes + count, sizes, 0.0) /
                           static_cast<double>(count));
  }
  return fit;
}

void fit_class(const TrackTable& table, const std::vector<std::int64_t>& indices,
               const Setting& setting, const TrackOptions& options, const Execution& execution,
               std::vector<TrackFit>& out) {
  const Batches batches(table, indices);
  const Track usual = table.track(indices[0]);
  Spans spans = batches.spans();
  spans.detail = spans_for_posterior(usual).detail;
  const bool is_wide = setting.fits_error && usual.is_dense() && usual.freedom() <= kLittleFreedom;
  const PosteriorGrid first(
      setting, is_wide ? math::gauss_legendre<16>() : math::gauss_legendre<32>(), {}, spans);
  const Cells cells = first.cells();
  const Execution alone{1};
  batches.whiten(cells, execution, [&](std::int64_t batch, Whitening found) {
    for (const std::int64_t index : batches[batch]) {
      const Track track = table.track(index);
      Posterior posterior(track, setting, first, track.is_dense() ? alone : execution);
      std::copy_n(found.log2_determinants, cells.count(), posterior.whitening().log2_determinants);
      std::copy_n(found.squares, cells.count(), posterior.whitening().squares);
      out[index] = in_callers_units(posterior.summary(options.confidence), table, track);
      found.log2_determinants += cells.padded();
      found.squares += cells.padded();
    }
    if (options.progress != nullptr)
      *options.progress += static_cast<std::int64_t>(batches[batch].size());
  });
}

}  // namespace
}  // namespace haarfbm::tracks

haarfbm::TrackFits haarfbm::fit_tracks(const Tracks& table, const TrackOptions& options,
                                       const Execution& execution) {
  runtime::check_confidence(options.confidence);
  const tracks::TrackTable sorted(table, options.frame_time, execution);
  const tracks::Setting setting = tracks::setting_for(sorted, options, execution);
  TrackFits fits{sorted.report(), std::vector<TrackFit>(sorted.count())};
  for (std::int64_t index = 0; index < sorted.count(); ++index) {
    fits.each[index].points = sorted.track(index).steps + 1;
    if (options.progress != nullptr && !sorted.is_fit(sorted.track(index), 2)) ++*options.progress;
  }
  for (const auto& [length, indices] : tracks::by_length(sorted))
    tracks::fit_class(sorted, indices, setting, options, execution, fits.each);
  return fits;
}
