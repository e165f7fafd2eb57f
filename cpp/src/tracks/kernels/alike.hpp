// Short tracks of one span. Their sums of squares, for all cells, are one matrix product: the
// tracks' products of steps, times the entries of each cell's inverse covariance.
#pragma once

#include "tracks/kernels/factor.hpp"
#include "tracks/kernels/toeplitz.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// A missing point is put on the line between its neighbours, and is then integrated out.
class AlikeTracks {
 public:
  AlikeTracks(const tracks::DenseTrack* tracks, int count)
      : tracks_(tracks),
        count_(count),
        axes_(tracks[0].columns),
        span_(tracks[0].frames[tracks[0].steps]),
        entries_(ToeplitzInverse::entries_for(span_)),
        inverse_(span_),
        changes_((count_ + kGroup) * axes_ * span_),
        products_((count_ + kGroup) * entries_),
        missing_(count_ * tracks::kMostMissing),
        is_missed_(span_),
        pulls_(span_ * span_) {
    for (std::ptrdiff_t point = 0; point < span_; ++point) is_missed_[point] = false;
    for (std::ptrdiff_t first = 0; first < count_; first += kGroup) {
      for (std::ptrdiff_t i = first; i < first + kGroup; ++i) fill_in(i);
      fold_products(&changes_[first * axes_ * span_], &products_[first * entries_]);
    }
  }

  void whiten(const tracks::DenseCells& cells, const tracks::Whitening& out) const {
    for (int cell = 0; cell < cells.count; cell += 2 * kLanes) {
      const CellPair log2_determinant = inverse_.invert(cells, cell);
      for (std::ptrdiff_t first = 0; first < count_; first += kTracksAtOnce) {
        multiply(first, out.squares + first * cells.count + cell, cells.count);
      }
      fill_pulls();
      for (std::ptrdiff_t i = 0, at = cell; i < count_; ++i, at += cells.count) {
        if (tracks_[i].steps == span_) {
          store(out.log2_determinants + at, log2_determinant);
          continue;
        }
        store(out.log2_determinants + at, log2_determinant + log2(integrate(i, out.squares + at)));
      }
    }
  }

 private:
  static constexpr int kGroup = 8;  // tracks lie side by side in such groups
  static constexpr int kTracksAtOnce = kLanes == 8 ? 8 : 4;

  static std::ptrdiff_t start_of(std::ptrdiff_t track, std::ptrdiff_t size) {
    return track / kGroup * kGroup * size + track % kGroup;
  }

  /// The last track also pads the last group.
  void fill_in(std::ptrdiff_t place) const {
    const std::ptrdiff_t index = least(place, count_ - 1);
    const tracks::DenseTrack& track = tracks_[index];
    double* out = &changes_[start_of(place, axes_ * span_)];
    std::ptrdiff_t next = index * tracks::kMostMissing;
    for (std::ptrdiff_t point = 1; point <= track.steps; ++point) {
      const std::int64_t start = track.frames[point - 1];
      const double share = 1 / static_cast<double>(track.frames[point] - start);
      for (std::ptrdiff_t step = start; step < track.frames[point]; ++step) {
        if (step > start) {
          missing_[next++] = step;
          is_missed_[step] = true;
        }
        for (std::ptrdiff_t axis = 0; axis < axes_; ++axis) {
          out[(axis * span_ + step) * kGroup] =
              share * track.changes[axis * (track.steps + 1) + point];
        }
      }
    }
  }

  /// Each product is added to its mirror image's, which meets the same entry of the inverse.
  void fold_products(const double* changes, double* out) const {
    for (std::ptrdiff_t lag = 0; lag < span_; ++lag) {
      for (std::ptrdiff_t i = 0, mirror = span_ - 1 - lag; i <= mirror; ++i, --mirror) {
        Pack<Reals, kGroup / kLanes> sum{};
        for (std::ptrdiff_t axis = 0; axis < axes_; ++axis) {
          const auto x = [&](std::ptrdiff_t step) {
            return load_pack<kGroup / kLanes>(changes + (axis * span_ + step) * kGroup);
          };
          sum = mul_add(x(i), x(i + lag), mul_add(x(mirror), x(mirror + lag), sum));
        }
        store(out, sum * ((lag > 0 ? 2.0 : 1.0) * (i < mirror ? 1.0 : 0.5)));
        out += kGroup;
      }
    }
  }

  HAARFBM_INLINE void multiply(std::ptrdiff_t first, double* out, std::ptrdiff_t stride) const {
    const double* products = &products_[start_of(first, entries_)];
    CellPair sums[kTracksAtOnce] = {};
    HAARFBM_KEEP_LOOP
    for (std::ptrdiff_t entry = 0; entry < entries_; ++entry, products += kGroup) {
      HAARFBM_UNROLL
      for (int i = 0; i < kTracksAtOnce; ++i)
        sums[i] = mul_add(products[i], inverse_[entry], sums[i]);
    }
    HAARFBM_UNROLL
    for (int i = 0; i < kTracksAtOnce; ++i) {
      if (first + i < count_) store(out + i * stride, sums[i]);
    }
  }

  /// Moving a point lengthens the step before it, and shortens the step after it.
  void fill_pulls() const {
    for (std::ptrdiff_t point = 1; point < span_; ++point) {
      if (!is_missed_[point]) continue;
      for (std::ptrdiff_t step = 0; step < span_; ++step) {
        pulls_[point * span_ + step] = inverse_.at(point - 1, step) - inverse_.at(point, step);
      }
    }
  }

  /// Takes from the squares what the missing points can explain, through the factor of their
  /// precision, and returns its determinant.
  CellPair integrate(std::ptrdiff_t track, double* squares) const {
    const std::ptrdiff_t count = span_ - tracks_[track].steps;
    const std::ptrdiff_t* missing = &missing_[track * tracks::kMostMissing];
    const double* changes = &changes_[start_of(track, axes_ * span_)];
    CellPair columns[tracks::kMostMissing * (tracks::kMostMissing + tracks::kMostAxes)];
    CellPair inverses[tracks::kMostMissing];
    CellPair pivot_row[tracks::kMostMissing];
    const LaneFactor<CellPair> factor{count + axes_, count + axes_, inverses, pivot_row, columns};
    CellPair determinant = CellPair{} + 1.0;
    CellPair left = load_pack<2>(squares);
    for (std::ptrdiff_t j = 0; j < count; ++j) {
      CellPair* column = factor.column(j);
      const CellPair* pulls = &pulls_[missing[j] * span_];
      for (std::ptrdiff_t i = j; i < count; ++i)
        column[i] = pulls[missing[i] - 1] - pulls[missing[i]];
      for (std::ptrdiff_t axis = 0; axis < axes_; ++axis) {
        column[count + axis] = pull_of(changes + axis * span_ * kGroup, pulls);
      }
      if (j > 0) factor.eliminate<1>(j);
      inverses[j] = 1.0 / column[j];
      determinant = determinant * column[j];
      for (std::ptrdiff_t i = count; i < count + axes_; ++i)
        left = left - column[i] * column[i] * inverses[j];
    }
    store(squares, left);
    return determinant;
  }

  HAARFBM_INLINE CellPair pull_of(const double* changes, const CellPair* pulls) const {
    CellPair sums[2] = {};
    if (span_ % 2 != 0) sums[0] = pulls[0] * changes[0];
    for (std::ptrdiff_t step = span_ % 2; step < span_; step += 2) {
      sums[0] = mul_add(changes[step * kGroup], pulls[step], sums[0]);
      sums[1] = mul_add(changes[(step + 1) * kGroup], pulls[step + 1], sums[1]);
    }
    return sums[0] + sums[1];
  }

  const tracks::DenseTrack* tracks_;
  std::ptrdiff_t count_;
  std::ptrdiff_t axes_;
  std::ptrdiff_t span_;
  std::ptrdiff_t entries_;
  ToeplitzInverse inverse_;
  Scratch<double> changes_;   // by the group, the axis, the step and the track
  Scratch<double> products_;  // by the group, the entry and the track
  Scratch<std::ptrdiff_t> missing_;
  Scratch<bool> is_missed_;  // by any track
  Scratch<CellPair> pulls_;  // by the point and the step
};

inline void whiten_alike(const tracks::DenseTrack* tracks, int count,
                         const tracks::DenseCells& cells, const tracks::Whitening& out) {
  AlikeTracks(tracks, count).whiten(cells, out);
}

}  // namespace haarfbm::HAARFBM_TARGET
