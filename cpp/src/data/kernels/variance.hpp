// The conditional variance: what the filter leaves at a time, less what later data tell of it.
#pragma once

#include "data/kernels/mean.hpp"
#include "runtime/memory/pages.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// Each piece has a vector: its covariance with the memories and, in the place after the last of
/// them, with the level.
class Smoother {
 public:
  Smoother(const data::Course& course, const data::Pieces& pieces, double* out)
      : filter_(course),
        over_piece_(*course.law),
        over_margin_(*course.law),
        over_step_(*course.law),
        course_(course),
        law_(*course.law),
        pieces_(pieces),
        out_(out),
        rows_((course.steps + 1) * row_length()),
        crosses_(pieces.count),
        with_step_(pieces.count) {
    runtime::prefer_large_pages(&rows_[0], (course.steps + 1) * row_length());
  }

  void run() {
    std::int64_t stop = 0;
    for (std::int64_t gap = 1; gap <= course_.steps + 1; ++gap) {
      const std::int64_t start = stop;
      for (; stop < pieces_.count && pieces_.first[stop].gap == gap; ++stop) see_past(stop);
      if (gap > course_.steps) break;
      filter_.advance(gap);
      write_row(filter_.update(), vectors_, &rows_[gap * row_length()]);
      for (std::int64_t i = start; i < stop; ++i) see_own_step(i);
    }
    see_future();
  }

 private:
  std::int64_t row_length() const { return data::kGains + vectors_ * kLanes; }
  double& variance(std::int64_t i) const { return out_[pieces_.first[i].column]; }

  void put_level(double value, ByMemory& vector) const {
    const int place = law_.memories;
    if (place % kLanes == 0) vector[place / kLanes] = Reals{};
    vector[place / kLanes][place % kLanes] = value;
  }

  /// The exact covariance of a piece with the step that lies `margin` from it, less that of the
  /// memories, which hold only for lags of a shortest step or more.
  double missed(const data::Piece& piece, double margin, std::int64_t step) {
    const double duration = course_.durations[step];
    const Reals* loss = over_piece_.over(piece.length);
    const Reals* lost = over_margin_.over(margin);
    const Reals* other = over_step_.over(duration);
    Reals held{};
    for (int v = 0; v < vectors_; ++v) {
      held = mul_add(vector_of(law_.weights, v) * loss[v], (1.0 - lost[v]) * other[v], held);
    }
    return rise(piece, margin + duration) - rise(piece, margin) - sum_lanes(held);
  }

  double rise(const data::Piece& piece, double margin) const {
    return piece.length > 0 ? half_rise(law_, margin, piece.length) : 0;
  }

  void see_past(std::int64_t i) {
    checkpoint_at(i);
    const data::Piece& piece = pieces_.first[i];
    const Update& last = filter_.update();
    const double extra = piece.gap > 1 ? missed(piece, 0, piece.gap - 1) : 0;
    ByMemory read{};
    copy_vectors(over_piece_.over(piece.length), read);
    ByMemory& cross = crosses_[i];
    filter_.covariance().times(read, cross);
    const double explained =
        dot(read.vectors, cross.vectors, vectors_) -
        extra * (2 * dot(read.vectors, last.gain.vectors, vectors_) + extra * last.precision);
    const double with_level =
        dot(read.vectors, filter_.level_cross().vectors, vectors_) + extra * last.kept;
    variance(i) = filter_.level_variance() + 2 * with_level + 2 * rise(piece, 0) + explained;
    with_step_[i] = filter_.level_variance() + with_level;
    for (int v = 0; v < vectors_; ++v) {
      cross[v] = mul_add(-extra, last.gain[v], cross[v] + filter_.level_cross()[v]);
    }
  }

  void see_own_step(std::int64_t i) {
    checkpoint_at(i);
    const data::Piece& piece = pieces_.first[i];
    const Step& step = filter_.step();
    const Update& update = filter_.update();
    const double margin = piece.margins[1];
    ByMemory& cross = crosses_[i];
    const double with_innovation = with_step_[i] + rise(piece, 0) + rise(piece, margin) +
                                   dot(step.read.vectors, cross.vectors, vectors_);
    variance(i) -= with_innovation * update.precision * with_innovation;
    const double extra = missed(piece, margin, piece.gap + 1);
    const Reals* loss = over_piece_.over(piece.length);
    const Reals* lost = over_margin_.over(margin);
    for (int v = 0; v < vectors_; ++v) {
      const Reals fresh = vector_of(law_.weights, v) * loss[v] * (1.0 - lost[v]);
      cross[v] = mul_add(-with_innovation, update.gain[v], mul_add(step.decay[v], cross[v], fresh));
    }
    put_level(update.kept * with_innovation + extra, cross);
  }

  /// Takes off what all later data tell.
  void see_future() {
    const int vectors = vectors_for(law_.memories + 1);
    const Symmetric information(law_.memories + 1);
    ByMemory read{};
    ByMemory decay{};
    ByMemory moved{};
    ByMemory product{};
    std::int64_t i = pieces_.count - 1;
    while (i >= 0 && pieces_.first[i].gap >= course_.steps) --i;
    for (std::int64_t step = course_.steps; i >= 0; --step) {
      checkpoint_at(step);
      const double* row = &rows_[step * row_length()];
      copy_vectors(over_step_.over(course_.durations[step]), read);
      for (int v = 0; v < vectors_; ++v) {
        decay[v] = 1.0 - read[v];
        moved[v] = -vector_of(row + data::kGains, v);
      }
      put_level(1, read);
      put_level(0, decay);
      put_level(row[data::kKept], moved);
      information.step_back(read, decay, moved, row[data::kPrecision]);
      for (; i >= 0 && pieces_.first[i].gap == step - 1; --i) {
        checkpoint_at(i);
        information.times(crosses_[i], product);
        variance(i) -= dot(crosses_[i].vectors, product.vectors, vectors);
      }
    }
  }

  void copy_vectors(const Reals* from, ByMemory& to) const {
    for (int v = 0; v < vectors_; ++v) to[v] = from[v];
  }

  Filter filter_;
  Losses over_piece_;
  Losses over_margin_;
  Losses over_step_;
  const data::Course& course_;
  const chain::UnevenSteps& law_;
  const data::Pieces& pieces_;
  double* out_;
  int vectors_ = vectors_for(law_.memories);
  Scratch<double> rows_;
  Scratch<ByMemory> crosses_;
  Scratch<double> with_step_;
};

inline void variances(const data::Course& course, const data::Pieces& pieces, double* out) {
  Smoother(course, pieces, out).run();
}

}  // namespace haarfbm::HAARFBM_TARGET
