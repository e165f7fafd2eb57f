#include "tracks/cells.hpp"

#include <algorithm>
#include <cmath>

#include "data/kernel_table.hpp"
#include "data/running_level.hpp"
#include "law/choice.hpp"
#include "math/constants.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::tracks {
namespace {

/// From the steps' covariances, which is far quicker than a lag at a time.
void sum_variogram(const law::Grid& grid, std::vector<double>& variogram) {
  std::vector<law::Memory> memories = grid.memories;
  double rise = grid.variance;
  for (std::size_t lag = 1; lag < variogram.size(); ++lag) {
    variogram[lag] = variogram[lag - 1] + rise;
    for (auto& [loss, mass] : memories) {
      rise += 2 * mass;
      mass -= loss * mass;
    }
  }
}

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
      durations_[step] = static_cast<double>(track.frames[step] - track.frames[step - 1]);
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

void Spans::take_in(const Track& track) {
  std::int64_t& chained = track.is_uniform() ? uniform : uneven;
  std::int64_t& span = track.is_dense() ? dense : chained;
  span = std::max(span, track.span());
}

FrameLaw::FrameLaw(const Process& in_frames, const Spans& spans)
    : process(in_frames), variogram(std::max<std::int64_t>(1, spans.dense) + 1) {
  const std::shared_ptr<const law::Law> law = law::law_of(process, 1);
  if (process.exposure > 0 && !process.is_stationary() && spans.dense > 1) {
    sum_variogram(law->grid(kMostDenseSpan, law::Detail::sampling), variogram);
  } else {
    for (std::size_t lag = 1; lag < variogram.size(); ++lag)
      variogram[lag] = law->variogram(static_cast<double>(lag));
  }
  if (spans.uniform > 0) grid = law->grid(spans.uniform, law::Detail::sampling);
  if (spans.uneven > 0)
    uneven = std::make_shared<chain::UnevenLaw>(law, law::Lags{static_cast<double>(spans.uneven)});
}

void Cells::add(const FrameLaw& law, double error_variance) {
  const std::size_t size = runtime::divide_up(count_ + 1, kCellsInRun) * kCellsInRun;
  const auto pad = [&](auto& all, auto last) {
    all.resize(count_);
    all.resize(size, last);
  };
  pad(laws_, &law);
  pad(variograms_, law.variogram.data());
  pad(error_variances_, error_variance);
  ++count_;
}

void Cells::whiten(const Track& track, const Whitening& out, const Execution& execution) const {
  if (track.is_dense()) {
    runtime::kernels<Kernels>().whiten_dense(track.dense(), dense(), out);
    return;
  }
  const ChainedTrack chained(track, laws_[0]->process.is_stationary());
  runtime::parallel_ranges(count_, kCellsInRun, execution,
                           [&](runtime::Range some) { chained.whiten(*this, some, out); });
}

void Cells::whiten_alike(const std::vector<DenseTrack>& alike, const Whitening& out) const {
  runtime::kernels<Kernels>().whiten_alike(alike.data(), static_cast<int>(alike.size()), dense(),
                                           out);
}

}  // namespace haarfbm::tracks
