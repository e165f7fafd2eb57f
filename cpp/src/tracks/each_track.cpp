// The posterior of every track of a table.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "runtime/checks/arguments.hpp"
#include "runtime/memory/room.hpp"
#include "runtime/threads/parallel.hpp"
#include "tracks/posterior.hpp"

namespace haarfbm::tracks {
namespace {

/// From so many steps on, one track is worth all the threads.
constexpr std::int64_t kStepsToShareOut = 4096;
constexpr std::size_t kTracksInBlock = 128;

class EachTrack {
 public:
  EachTrack(const TrackTable& table, const TrackOptions& options, TrackFit* out)
      : table_(table),
        options_(options),
        out_(out),
        setting_{options.frame_time, options.exposure / options.frame_time, table.fits_error(),
                 table.error()} {
    std::vector<std::int64_t> by_span[kMostDenseSteps + 1];
    for (std::int64_t index = 0; index < table.count(); ++index) {
      const Track track = table.track(index);
      if (!has_posterior(track)) {
        put(index, {});
      } else if (track.is_dense()) {
        dense_.take_in(track);
        (track.joins_a_block() ? by_span[track.span()] : others_).push_back(index);
      } else {
        (track.steps < kStepsToShareOut ? others_ : longest_).push_back(index);
      }
    }
    for (const auto& alike : by_span) {
      for (std::size_t i = 0; i < alike.size(); ++i) {
        if (i % kTracksInBlock == 0) blocks_.emplace_back();
        blocks_.back().push_back(alike[i]);
      }
    }
  }

  void run(const Execution& execution) const {
    const PosteriorGrid first = first_grid(dense_);
    const Cells cells = first.cells();
    runtime::parallel_for(static_cast<std::int64_t>(blocks_.size()), execution,
                          [&](std::int64_t i) { fit_block(blocks_[i], first, cells); });
    runtime::parallel_for(
        static_cast<std::int64_t>(others_.size()), execution, [&](std::int64_t i) {
          table_.track(others_[i]).is_dense() ? fit_one(others_[i], first, cells, {1})
                                              : fit_long(others_[i], {1});
        });
    for (const std::int64_t index : longest_) fit_long(index, execution);
  }

 private:
  bool has_posterior(const Track& track) const {
    if (track.steps < 2) return false;
    const auto moves = [](double change) { return std::abs(change) > 1e-100; };
    return setting_.error > 0 ||
           std::any_of(track.changes, track.changes_along(track.columns), moves);
  }

  PosteriorGrid first_grid(const Spans& spans) const {
    return {setting_, math::gauss_legendre<32>(), {}, spans};
  }

  void fit_block(const std::vector<std::int64_t>& block, const PosteriorGrid& first,
                 const Cells& cells) const {
    std::vector<DenseTrack> alike;
    alike.reserve(block.size());
    for (const std::int64_t index : block) alike.push_back(table_.track(index).dense());
    const auto count = static_cast<std::int64_t>(block.size());
    const std::int64_t row = cells.count();
    const runtime::Room room(2 * count * row);
    const Whitening all{room.data(), room.data() + count * row, nullptr};
    cells.whiten_alike(alike, all);
    const Execution alone{1};
    for (std::int64_t i = 0; i < count; ++i) {
      const Track track = table_.track(block[i]);
      Posterior posterior(track, setting_, first, alone);
      std::copy_n(all.log2_determinants + i * row, row, posterior.whitening().log2_determinants);
      std::copy_n(all.squares + i * row, row, posterior.whitening().squares);
      put(block[i], posterior.summary(options_.confidence));
    }
  }

  void fit_one(std::int64_t index, const PosteriorGrid& first, const Cells& cells,
               const Execution& execution) const {
    const Track track = table_.track(index);
    Posterior posterior(track, setting_, first, execution);
    cells.whiten(track, posterior.whitening(), execution);
    put(index, posterior.summary(options_.confidence));
  }

  void fit_long(std::int64_t index, const Execution& execution) const {
    Spans spans;
    spans.take_in(table_.track(index));
    const PosteriorGrid first = first_grid(spans);
    fit_one(index, first, first.cells(), execution);
  }

  void put(std::int64_t index, TrackFit fit) const {
    const Track track = table_.track(index);
    fit.points = track.steps + 1;
    fit.never_moves = track.steps >= 2 && std::isnan(fit.hurst);
    fit.diffusion *= table_.unit() * table_.unit();
    fit.error *= table_.unit();
    if (const double* sizes = track.error_sizes; sizes != nullptr && track.steps > 0) {
      fit.error *= std::sqrt(std::inner_product(sizes, sizes + fit.points, sizes, 0.0) /
                             static_cast<double>(fit.points));
    }
    out_[index] = fit;
    if (options_.progress != nullptr) options_.progress->fetch_add(1, std::memory_order_relaxed);
  }

  const TrackTable& table_;
  const TrackOptions& options_;
  TrackFit* out_;
  Setting setting_;
  Spans dense_;
  std::vector<std::vector<std::int64_t>> blocks_;  // of short tracks with one span
  std::vector<std::int64_t> others_;
  std::vector<std::int64_t> longest_;
};

}  // namespace
}  // namespace haarfbm::tracks

std::vector<haarfbm::TrackFit> haarfbm::fit_tracks(const Tracks& table, const TrackOptions& options,
                                                   const Execution& execution) {
  runtime::check_confidence(options.confidence);
  tracks::check_frame_time(options.frame_time, {0.5, Kind::fbm, 0, options.exposure});
  const tracks::TrackTable sorted(table, execution);
  std::vector<TrackFit> fits(sorted.count());
  tracks::EachTrack(sorted, options, fits.data()).run(execution);
  return fits;
}
