// Short tracks by dense algebra.
#pragma once

#include "tracks/kernel_table.hpp"
#include "tracks/kernels/factor.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// The factor of a track's steps, with a cell in each lane.
class DenseFactor {
 public:
  explicit DenseFactor(const tracks::DenseTrack& track)
      : track_(track),
        steps_(static_cast<int>(track.steps)),
        span_(track.is_by_pair ? origin_of(steps_) + steps_
                               : static_cast<int>(track.frames[track.steps])),
        room_(span_ + 1 + static_cast<std::size_t>(2 + rows() + kRowsAtOnce) * steps_),
        halves_(&room_[2 * steps_]),
        factor_{rows(), rows() + kRowsAtOnce, &room_[0], &room_[steps_], halves_ + span_ + 1} {
    for (std::ptrdiff_t j = 0; j < steps_; ++j) {
      for (int i = 0; i < kRowsAtOnce; ++i) factor_.column(j)[rows() + i] = Reals{};
    }
  }

  void whiten(const tracks::DenseCells& cells, int first, const tracks::Whitening& out) {
    gather(cells.variograms + first);
    const Reals error_variance = load(cells.error_variances + first);
    Reals squares{};
    LaneProduct determinant;
    for (int j = 0; j < steps_; ++j) {
      Reals* column = factor_.column(j);
      fill(j, error_variance, column);
      factor_.eliminate<kRowsAtOnce>(j);
      const Reals variance = column[j] > 0 ? column[j] : spread(__builtin_nan(""));
      factor_.precisions[j] = 1.0 / variance;
      Reals sum{};
      for (int i = steps_; i < rows(); ++i) sum = mul_add(column[i], column[i], sum);
      squares = mul_add(sum, factor_.precisions[j], squares);
      determinant.multiply(variance);
    }
    store(out.log2_determinants + first, determinant.log2_of(steps_));
    store(out.squares + first, squares);
    if (out.innovations != nullptr && first == 0) write_innovations(out.innovations);
  }

 private:
  static constexpr int kRowsAtOnce = 4;

  int rows() const { return steps_ + track_.columns; }
  /// A later frame counts from here in the variogram.
  int origin_of(int point) const {
    return track_.is_by_pair ? point * steps_ - point * (point - 1) / 2
                             : -static_cast<int>(track_.frames[point]);
  }

  void gather(const double* const* variograms) const {
    if (are_alike(variograms)) {
      for (int lag = 0; lag <= span_; ++lag) halves_[lag] = spread(variograms[0][lag] / 2);
      return;
    }
    for (int lag = 0; lag <= span_; ++lag) {
      Reals whole{};
      HAARFBM_UNROLL
      for (int lane = 0; lane < kLanes; ++lane) whole[lane] = variograms[lane][lag];
      halves_[lag] = whole * 0.5;
    }
  }

  static bool are_alike(const double* const* variograms) {
    for (int lane = 1; lane < kLanes; ++lane) {
      if (variograms[lane] != variograms[0]) return false;
    }
    return true;
  }

  /// Step j, from point j to the next, with itself and the later steps; and then the data.
  HAARFBM_INLINE void fill(int j, Reals error_variance, Reals* column) const {
    const std::int64_t* frames = track_.frames;
    const Reals* from_start = halves_ + origin_of(j);
    const Reals* from_end = halves_ + origin_of(j + 1);
    Reals before = from_start[frames[j + 1]];
    const double* sizes = track_.error_sizes;
    const double at_start = sizes != nullptr ? sizes[j] * sizes[j] : 1;
    const double at_end = sizes != nullptr ? sizes[j + 1] * sizes[j + 1] : 1;
    column[j] = mul_add(at_start + at_end, error_variance, before + before);
    for (int i = j + 1; i < steps_; ++i) {
      const Reals after = from_start[frames[i + 1]] - from_end[frames[i + 1]];
      column[i] = after - before;
      before = after;
    }
    if (j + 1 < steps_) column[j + 1] = mul_add(-at_end, error_variance, column[j + 1]);
    for (std::ptrdiff_t c = 0; c < track_.columns; ++c) {
      column[steps_ + c] = spread(track_.changes[c * (steps_ + 1) + j + 1]);
    }
  }

  void write_innovations(double* out) const {
    for (std::ptrdiff_t c = 0; c < track_.columns; ++c) {
      for (std::ptrdiff_t j = 0; j < steps_; ++j) {
        out[c * (steps_ + 1) + j + 1] =
            factor_.column(j)[steps_ + c][0] * square_root(factor_.precisions[j][0]);
      }
    }
  }

  const tracks::DenseTrack& track_;
  int steps_;
  int span_;
  Scratch<Reals> room_;
  Reals* halves_;  // of the variogram
  LaneFactor<Reals> factor_;
};

inline void whiten_dense(const tracks::DenseTrack& track, const tracks::DenseCells& cells,
                         const tracks::Whitening& out) {
  DenseFactor factor(track);
  for (int first = 0; first < cells.count; first += kLanes) factor.whiten(cells, first, out);
}

}  // namespace haarfbm::HAARFBM_TARGET
