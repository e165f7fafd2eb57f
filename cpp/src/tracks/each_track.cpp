#include "tracks/each_track.hpp"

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
  EachTrack(const TrackTable& table, const TrackRequest& request)
      : table_(table),
        request_(request),
        setting_{request.camera, request.fits_error, table.error()} {
    std::vector<std::int64_t> by_span[kMostDenseSteps + 1];
    for (std::int64_t index = 0; index < table.count(); ++index) {
      const Track track = table.track(index);
      if (!has_posterior(track)) {
        put(index, {NAN, NAN, NAN, NAN, NAN});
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
      put(block[i], posterior.summary(request_.confidence));
    }
  }

  void fit_one(std::int64_t index, const PosteriorGrid& first, const Cells& cells,
               const Execution& execution) const {
    const Track track = table_.track(index);
    Posterior posterior(track, setting_, first, execution);
    cells.whiten(track, posterior.whitening(), execution);
    put(index, posterior.summary(request_.confidence));
  }

  void fit_long(std::int64_t index, const Execution& execution) const {
    Spans spans;
    spans.take_in(table_.track(index));
    const PosteriorGrid first = first_grid(spans);
    fit_one(index, first, first.cells(), execution);
  }

  void put(std::int64_t index, const Summary& summary) const {
    const Track track = table_.track(index);
    const double unit = table_.unit();
    double error = summary.error * unit;
    if (track.error_sizes != nullptr && track.steps > 0) {
      const double* sizes = track.error_sizes;
      error *= std::sqrt(std::inner_product(sizes, sizes + track.steps + 1, sizes, 0.0) /
                         static_cast<double>(track.steps + 1));
    }
    int column = 0;
    for (const double field :
         {static_cast<double>(track.steps + 1), summary.hurst, summary.hurst_low,
          summary.hurst_high, summary.diffusion * unit * unit, error}) {
      request_.out(index, column++) = field;
    }
    request_.done->fetch_add(1, std::memory_order_relaxed);
  }

  const TrackTable& table_;
  const TrackRequest& request_;
  Setting setting_;
  Spans dense_;
  std::vector<std::vector<std::int64_t>> blocks_;  // of short tracks with one span
  std::vector<std::int64_t> others_;
  std::vector<std::int64_t> longest_;
};

}  // namespace

void fit_each(const TrackTable& table, const TrackRequest& request, const Execution& execution) {
  if (std::isnan(request.confidence) || request.confidence <= 0 || request.confidence >= 1) {
    runtime::refuse("confidence", "strictly between 0 and 1", runtime::show(request.confidence));
  }
  EachTrack(table, request).run(execution);
}

}  // namespace haarfbm::tracks
