// A long track with gaps or unequal errors. Its steps' covariance is semiseparable, so its factor
// takes a time that is linear in the steps. A cell lies in each lane.
#pragma once

#include "runtime/threads/checkpoint.hpp"
#include "tracks/kernel_table.hpp"
#include "tracks/kernels/factor.hpp"

namespace haarfbm::HAARFBM_TARGET {

class LaneFilter {
 public:
  explicit LaneFilter(const tracks::DenseTrack& track)
      : track_(track), known_(kMost * (kMost + 1) / 2), steps_(3) {}

  void whiten(const tracks::DenseCells& cells, int first, const tracks::Whitening& out) {
    gather(cells.memories + first);
    const Reals error_variance = load(cells.error_variances + first);
    const auto error_at = [&](std::int64_t point) {
      const double size = track_.error_sizes != nullptr ? track_.error_sizes[point] : 1;
      return error_variance * (size * size);
    };
    Reals squares{};
    LaneProduct determinant;
    const Step* step = describe(1);
    for (std::int64_t i = 1; i <= track_.steps; ++i) {
      if (i % 1024 == 0) runtime::checkpoint();
      Reals variance = step->variance + error_at(i - 1) + error_at(i);
      for (int j = 0; j < count_; ++j) {
        variance -= step->read[j] * with_step_[j];
        gains_[j] = step->read[j] * masses_[j] - step->decay[j] * with_step_[j];
      }
      gains_[0] -= error_at(i);
      variance = variance > 0 ? variance : spread(__builtin_nan(""));
      determinant.multiply(variance);
      const Reals precision = 1.0 / variance;
      for (int c = 0; c < track_.columns; ++c) {
        const std::int64_t place = c * (track_.steps + 1) + i;
        const Reals innovation = take_in(track_.changes[place], *step, precision, means_[c]);
        squares = mul_add(innovation * innovation, precision, squares);
        if (out.innovations != nullptr && first == 0)
          out.innovations[place] = innovation[0] * square_root(precision[0]);
      }
      if (i == track_.steps) break;
      const Step* next = describe(i + 1);
      advance(*step, *next, precision);
      step = next;
    }
    store(out.log2_determinants + first, determinant.log2_of(track_.steps));
    store(out.squares + first, squares);
  }

 private:
  static constexpr int kMost = tracks::kMostMemories;

  /// The sum of the one-frame steps between two points.
  struct Step {
    Reals variance;
    Reals decay[kMost];
    Reals read[kMost];
  };

  /// Lanes with fewer memories get empty ones.
  void gather(const double* const* laws) {
    count_ = 0;
    for (int lane = 0; lane < kLanes; ++lane)
      count_ = greatest(count_, static_cast<int>(laws[lane][0]));
    Step& single = steps_[2];
    for (int lane = 0; lane < kLanes; ++lane) {
      const double* law = laws[lane];
      single.variance[lane] = law[1];
      for (int j = 0; j < count_; ++j) {
        single.decay[j][lane] = j < law[0] ? 1 - law[2 + 2 * j] : 0;
        masses_[j][lane] = j < law[0] ? law[3 + 2 * j] : 0;
      }
    }
    for (int j = 0; j < count_; ++j) {
      single.read[j] = spread(1.0);
      with_step_[j] = Reals{};
      for (auto& column : means_) column[j] = Reals{};
    }
    for (int i = 0; i < count_ * (count_ + 1) / 2; ++i) known_[i] = Reals{};
  }

  const Step* describe(std::int64_t index) const {
    const std::int64_t frames = track_.frames[index] - track_.frames[index - 1];
    const Step& single = steps_[2];
    if (frames == 1) return &single;
    Step& step = steps_[index % 2];
    step.variance = single.variance * static_cast<double>(frames);
    for (int j = 0; j < count_; ++j) {
      Reals decay = single.decay[j];
      Reals read = spread(1.0);
      Reals pairs{};
      for (std::int64_t frame = 1; frame < frames; ++frame) {
        pairs += read;
        read += decay;
        decay = decay > 1e-30 ? decay * single.decay[j] : Reals{};  // subnormal numbers are slow
      }
      step.decay[j] = decay;
      step.read[j] = read;
      step.variance = mul_add(pairs + pairs, masses_[j], step.variance);
    }
    return &step;
  }

  HAARFBM_INLINE Reals take_in(double change, const Step& step, Reals precision,
                               Reals* means) const {
    Reals expected{};
    for (int j = 0; j < count_; ++j) expected = mul_add(step.read[j], means[j], expected);
    const Reals pull = (change - expected) * precision;
    for (int j = 0; j < count_; ++j) means[j] = mul_add(gains_[j], pull, means[j] * step.decay[j]);
    return change - expected;
  }

  HAARFBM_INLINE void advance(const Step& step, const Step& next, Reals precision) {
    Reals* known = &known_[0];
    for (int j = 0; j < count_; ++j) {
      const Reals gain = gains_[j] * precision;
      const Reals decay = step.decay[j];
      const Reals read = next.read[j];
      Reals sum{};
      for (int l = 0; l < j; ++l, ++known) {
        const Reals entry = *known = mul_add(gain, gains_[l], *known * (decay * step.decay[l]));
        sum = mul_add(entry, next.read[l], sum);
        with_step_[l] = mul_add(entry, read, with_step_[l]);
      }
      *known = mul_add(gain, gains_[j], *known * (decay * decay));
      with_step_[j] = mul_add(*known++, read, sum);
    }
  }

  const tracks::DenseTrack& track_;
  Scratch<Reals> known_;  // the lower triangle of the covariance of the memories' means
  Scratch<Step> steps_;   // two in turn for gaps, and the one-frame step
  int count_ = 0;
  Reals masses_[kMost] = {};
  Reals gains_[kMost] = {};
  Reals with_step_[kMost] = {};  // the covariance of each mean with the step's own
  Reals means_[tracks::kMostAxes][kMost] = {};
};

inline void whiten_filtered(const tracks::DenseTrack& track, const tracks::DenseCells& cells,
                            const tracks::Whitening& out) {
  LaneFilter filter(track);
  for (int first = 0; first < cells.count; first += kLanes) filter.whiten(cells, first, out);
}

}  // namespace haarfbm::HAARFBM_TARGET
