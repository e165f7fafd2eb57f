#include "tracks/cells.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "data/kernel_table.hpp"
#include "data/running_level.hpp"
#include "math/constants.hpp"
#include "runtime/memory/room.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::tracks {
namespace {

/// A long track through the chain. A stationary law's unknown level is a further column.
class ChainedTrack {
 public:
  ChainedTrack(const Track& track, bool has_level) : track_(track), first_axis_(has_level ? 1 : 0) {
    if (has_level) {
      constant_.resize(track.steps + 1);
      constant_[0] = 1;
      columns_.push_back(constant_.data());
    }
    for (int axis = 0; axis < track.columns; ++axis) columns_.push_back(track.changes_along(axis));
    if (track.is_uniform()) return;
    if (track.error_sizes == nullptr) ones_.resize(track.steps + 1, 1.0);
    durations_.resize(track.steps + 1);
    for (std::int64_t step = 1; step <= track.steps; ++step) {
      durations_[step] = std::max(1.0, track.duration(step));
    }
  }

  /// At most a run of cells.
  void whiten(const Cells& cells, runtime::Range some, const Whitening& out) const {
    const auto& kernels = runtime::kernels<data::Kernels>();
    const data::Panel panel{columns_.data(), static_cast<int>(columns_.size())};
    std::vector<double> innovations(out.innovations != nullptr ? (track_.steps + 1) * panel.count
                                                               : 0);
    double sums[kCellsInRun][kSums] = {};
    std::vector<data::Whitened> whitened;
    std::vector<chain::EvenSteps> laws;
    for (auto cell = static_cast<int>(some.start); cell < some.stop; ++cell) {
      whitened.push_back({sums[cell - some.start],
                          cell == 0 && !innovations.empty() ? innovations.data() : nullptr});
      const FrameLaw& law = cells.law(cell);
      const double variance = cells.error_variance(cell);
      if (track_.is_uniform()) {
        laws.push_back(chain::even_steps(law::with_error(law.grid, variance)));
        continue;
      }
      const data::Errors errors{ones_.empty() ? track_.error_sizes : ones_.data(),
                                std::sqrt(variance)};
      kernels.whiten({&law.uneven->steps(), track_.steps, durations_.data(), errors}, panel,
                     whitened.back());
    }
    if (laws.size() == 1) kernels.whiten_even(laws[0], track_.steps, panel, whitened[0]);
    if (laws.size() > 1)
      kernels.whiten_in_lanes(laws.data(), static_cast<int>(laws.size()), track_.steps, panel,
                              whitened.data());
    for (auto cell = some.start; cell < some.stop; ++cell) put(sums[cell - some.start], cell, out);
    if (out.innovations != nullptr && some.start == 0)
      put_innovations(innovations, out.innovations);
  }

 private:
  static constexpr int kSums = 1 + (kMostAxes + 1) * (kMostAxes + 2) / 2;

  void put(const double* sums, std::int64_t cell, const Whitening& out) const {
    const auto product = [&](int i, int j) { return sums[1 + i * (i + 1) / 2 + j]; };
    double squares = 0;
    for (int i = first_axis_; i < first_axis_ + track_.columns; ++i) {
      squares +=
          product(i, i) - (first_axis_ > 0 ? product(i, 0) * product(i, 0) / product(0, 0) : 0);
    }
    out.squares[cell] = squares;
    out.log2_determinants[cell] =
        sums[0] / math::kLogTwo + (first_axis_ > 0 ? std::log2(product(0, 0)) : 0);
  }

  void put_innovations(const std::vector<double>& by_step, double* out) const {
    for (int axis = 0; axis < track_.columns; ++axis) {
      data::RunningLevel level;
      for (std::int64_t step = 0; step <= track_.steps; ++step) {
        const double* row = &by_step[step * columns_.size()];
        const double own = row[first_axis_ + axis];
        out[axis * (track_.steps + 1) + step] = first_axis_ > 0 ? level.residual(row[0], own) : own;
      }
    }
  }

  const Track& track_;
  int first_axis_;
  std::vector<const double*> columns_;
  std::vector<double> constant_;
  std::vector<double> ones_;
  std::vector<double> durations_;
};

}  // namespace

void Cells::add(const FrameLaw& law, double error_variance) {
  constexpr int kPair = 2 * kCellsInRun;
  const std::size_t size = runtime::divide_up(count_ + 1, kPair) * kPair;
  const auto pad = [&](auto& all, auto last) {
    all.resize(count_);
    all.resize(size, last);
  };
  pad(laws_, &law);
  pad(variograms_, law.variogram.data());
  pad(memories_, law.memories.data());
  pad(error_variances_, error_variance);
  ++count_;
}

void Cells::whiten(const Track& track, const Whitening& out, const Execution& execution) const {
  const auto& kernels = runtime::kernels<Kernels>();
  const Route route = route_of(track, laws_[0]->process);
  if (track.error_columns > 1) {
    whiten_by_axis(track, out, execution);
  } else if (route == Route::dense) {
    kernels.whiten_dense(track.dense(), dense(0, count_), out);
  } else if (route == Route::by_pair) {
    whiten_by_pair(track, out);
  } else if (route == Route::filter) {
    const int at_once = execution.threads == 1 ? count_ : kCellsInRun;
    runtime::parallel_ranges(count_, at_once, execution, [&](runtime::Range some) {
      const auto first = static_cast<int>(some.start);
      kernels.whiten_filtered(track.dense(), dense(first, static_cast<int>(some.size())),
                              {out.log2_determinants + first, out.squares + first,
                               first == 0 ? out.innovations : nullptr});
    });
  } else {
    const ChainedTrack chained(track, laws_[0]->process.is_stationary());
    runtime::parallel_ranges(count_, kCellsInRun, execution,
                             [&](runtime::Range some) { chained.whiten(*this, some, out); });
  }
}

void Cells::whiten_by_axis(const Track& track, const Whitening& out,
                           const Execution& execution) const {
  std::vector<double> determinants(padded());
  std::vector<double> squares(padded());
  std::fill_n(out.log2_determinants, count_, 0.0);
  std::fill_n(out.squares, count_, 0.0);
  for (int axis = 0; axis < track.columns; ++axis) {
    const std::int64_t skipped = out.innovations != nullptr ? axis * (track.steps + 1) : 0;
    whiten(track.along(axis), {determinants.data(), squares.data(), out.innovations + skipped},
           execution);
    for (int cell = 0; cell < count_; ++cell) {
      out.log2_determinants[cell] += determinants[cell] / track.columns;
      out.squares[cell] += squares[cell];
    }
  }
}

void Cells::whiten_by_pair(const Track& track, const Whitening& out) const {
  const auto& kernels = runtime::kernels<Kernels>();
  std::vector<double> lags;
  for (std::int64_t i = 0; i <= track.steps; ++i) {
    for (std::int64_t j = i; j <= track.steps; ++j) lags.push_back(track.times[j] - track.times[i]);
  }
  const std::int64_t size =
      runtime::divide_up(static_cast<std::int64_t>(lags.size()), kCellsInRun) * kCellsInRun;
  lags.resize(size);
  std::deque<std::vector<double>> tables;
  std::vector<const double*> variograms;
  for (int cell = 0; cell < padded(); ++cell) {
    if (cell == 0 || laws_[cell] != laws_[cell - 1]) {
      const Process& process = laws_[cell]->process;
      kernels.fbm_variogram(process.hurst, process.exposure, tables.emplace_back(lags).data(),
                            size);
    }
    variograms.push_back(tables.back().data());
  }
  kernels.whiten_dense(track.dense(), {count_, variograms.data(), error_variances_.data(), nullptr},
                       out);
}

void Cells::whiten_alike(const std::vector<DenseTrack>& alike, const Whitening& out) const {
  runtime::kernels<Kernels>().whiten_alike(alike.data(), static_cast<int>(alike.size()),
                                           dense(0, padded()), out);
}

Batches::Batches(const TrackTable& table, const std::vector<std::int64_t>& indices)
    : table_(table) {
  constexpr std::size_t kTracksInBlock = 192;
  constexpr std::int64_t kStepsInBatch = 256;
  constexpr std::int64_t kStepsToShareOut = 4096;
  std::vector<std::int64_t> open[kMostDenseSteps + 1];  // by the span, with 0 for all others
  std::vector<std::int64_t> longest;
  std::int64_t steps = 0;
  for (const std::int64_t index : indices) {
    const Track track = table.track(index);
    spans_.take_in(track);
    const bool is_alike = track.joins_a_block();
    if (track.steps >= kStepsToShareOut) {
      longest.push_back(index);
      continue;
    }
    std::vector<std::int64_t>& batch = open[is_alike ? track.span() : 0];
    batch.push_back(index);
    if (!is_alike) steps += track.steps;
    if (is_alike ? batch.size() < kTracksInBlock : steps < kStepsInBatch) continue;
    batches_.push_back(std::exchange(batch, {}));
    if (!is_alike) steps = 0;
  }
  for (auto& batch : open) {
    if (!batch.empty()) batches_.push_back(std::move(batch));
  }
  for (const std::int64_t index : longest) batches_.push_back({index});
  shared_out_ = static_cast<std::int64_t>(longest.size());
}

void Batches::whiten(const Cells& cells, const Execution& execution,
                     const std::function<void(std::int64_t, const Whitening&)>& use) const {
  const auto take = [&](std::int64_t number, const Execution& own) {
    const std::vector<std::int64_t>& batch = batches_[number];
    const std::int64_t size = static_cast<std::int64_t>(batch.size()) * cells.padded();
    const runtime::Room room(2 * size);
    const Whitening all{room.data(), room.data() + size, nullptr};
    if (table_.track(batch[0]).joins_a_block()) {
      std::vector<DenseTrack> alike;
      alike.reserve(batch.size());
      for (const std::int64_t index : batch) alike.push_back(table_.track(index).dense());
      cells.whiten_alike(alike, all);
    } else {
      for (std::size_t i = 0, at = 0; i < batch.size(); ++i, at += cells.padded()) {
        cells.whiten(table_.track(batch[i]),
                     {all.log2_determinants + at, all.squares + at, nullptr}, own);
      }
    }
    use(number, all);
  };
  runtime::parallel_for(count() - shared_out_, execution, [&](auto number) { take(number, {1}); });
  for (std::int64_t number = count() - shared_out_; number < count(); ++number)
    take(number, execution);
}

std::vector<std::int64_t> tracks_to_fit(const TrackTable& table, std::int64_t least_steps) {
  std::vector<std::int64_t> indices;
  for (std::int64_t index = 0; index < table.count(); ++index) {
    if (table.is_fit(table.track(index), least_steps)) indices.push_back(index);
  }
  return indices;
}

}  // namespace haarfbm::tracks
