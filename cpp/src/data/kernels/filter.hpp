// Any law's steps, between values that are measured with errors. The level is carried beside the
// memories, so that a large error does not cancel between one difference and the next.
#pragma once

#include <cstdint>

#include "chain/kernels/gains.hpp"
#include "chain/kernels/uneven.hpp"
#include "data/kernel_table.hpp"
#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::HAARFBM_TARGET {

HAARFBM_INLINE double variance_at(const data::Errors& errors, std::int64_t index) {
  const double error = errors.each != nullptr ? errors.each[index] * errors.factor : 0;
  return error * error;
}

HAARFBM_INLINE double duration_of(const data::Course& course, std::int64_t step) {
  return course.durations != nullptr ? course.durations[step] : 1;
}

HAARFBM_INLINE void checkpoint_at(std::int64_t count) {
  if (count % 1024 == 1023) runtime::checkpoint();
}

HAARFBM_INLINE double dot(const Reals* a, const Reals* b, int vectors) {
  Reals sum{};
  for (int v = 0; v < vectors; ++v) sum = mul_add(a[v], b[v], sum);
  return sum_lanes(sum);
}

/// What each memory loses over a duration. Even data ask for the same one again and again.
class Losses {
 public:
  explicit Losses(const chain::UnevenSteps& law) : law_(law) {}

  const Reals* over(double duration) {
    if (duration != duration_) {
      duration_ = duration;
      for (int v = 0; v < vectors_for(law_.memories); ++v) {
        losses_[v] = loss_over(vector_of(law_.rates, v) * duration);
      }
    }
    return losses_.vectors;
  }

 private:
  ByMemory losses_{};
  const chain::UnevenSteps& law_;
  double duration_ = 0;
};

/// A symmetric matrix over the memories, laid out as `Columns` wants it. It starts as zeros.
class Symmetric {
 public:
  explicit Symmetric(int size) : size_(size), entries_(size * vectors_for(size) * kLanes) {
    for (int i = 0; i < size * vectors_for(size) * kLanes; ++i) entries_[i] = 0;
  }

  double* entries() const { return &entries_[0]; }

  void times(const ByMemory& x, ByMemory& product) const {
    for (int v = 0; v < vectors_for(size_); ++v) product[v] = Reals{};
    for (int i = 0; i < size_; ++i) {
      for (int v = 0; v < vectors_for(size_); ++v) {
        product[v] = mul_add(x.at(i), load(place(i, v)), product[v]);
      }
    }
  }

  /// Bryson and Frazier's recursion: takes the information in later data back across one step,
  /// whose state goes to `decay` times itself, plus `pull` times what is read of it.
  void step_back(const ByMemory& read, const ByMemory& decay, const ByMemory& pull,
                 double precision) const {
    const int vectors = vectors_for(size_);
    ByMemory other;
    times(pull, other);
    const double half = (dot(pull.vectors, other.vectors, vectors) + precision) / 2;
    for (int v = 0; v < vectors; ++v) other[v] = mul_add(half, read[v], decay[v] * other[v]);
    for (int v = 0; v < vectors; ++v) {
      for (int i = 0; i < size_; ++i) {
        const Reals added = mul_add(read.at(i), other[v], read[v] * other.at(i));
        store(place(i, v), mul_add(decay[v] * decay.at(i), load(place(i, v)), added));
      }
    }
  }

 private:
  double* place(int row, int vector) const { return &entries_[(vector * size_ + row) * kLanes]; }

  int size_;
  Scratch<double> entries_;
};

/// The update by the last observation. Its innovation moves the memories by `gain` times itself,
/// and the share `kept` of it is put down to its error.
struct Update {
  ByMemory gain{};
  double precision = 0;
  double kept = 0;
  double signal_variance = 0;  ///< the innovation's, without the error
  double level_gain = 0;
  double level_kept = 0;  ///< 1 - level_gain, without cancellation
};

class Filter {
 public:
  explicit Filter(const data::Course& course)
      : course_(course),
        covariance_(course.law->memories),
        vectors_(vectors_for(course.law->memories)),
        level_variance_(first_step() == 0 ? 0 : variance_at(course.errors, 0)),
        describer_(*course.law, recursion_) {}

  std::int64_t first_step() const { return course_.law->level_rate > 0 ? 0 : 1; }
  bool is_gap(std::int64_t step) const {
    return (step == 0 && course_.is_noise) || (course_.gaps != nullptr && course_.gaps[step] != 0);
  }
  /// The weight of the last level in what was measured.
  double level_read() const { return (course_.is_noise ? 0 : 1) - step_.level_loss; }

  const Step& step() const { return step_; }
  const Update& update() const { return update_; }
  const Symmetric& covariance() const { return covariance_; }
  /// Of what is still unknown of the level, with the memories and with itself.
  const ByMemory& level_cross() const { return level_cross_; }
  double level_variance() const { return level_variance_; }

  __attribute__((noinline)) void advance(std::int64_t step) {
    constexpr double kUnseen = 1e200;  // a gap is a measurement with an error of this variance
    checkpoint_at(step);
    describer_.describe(step == 0 ? chain::kWholePast : duration_of(course_, step), step_, noise_);
    const double read = level_read();
    const double with_level = dot(step_.read.vectors, level_cross_.vectors, vectors_);
    for (int v = 0; v < vectors_; ++v) {
      level_cross_[v] *= step_.decay[v];
      noise_.cross[v] = mul_add(read, level_cross_[v], noise_.cross[v]);
    }
    const double seen_of_level = read * level_variance_ + with_level;
    double signal = noise_.variance + read * (seen_of_level + with_level);
    const double error = is_gap(step) ? kUnseen : variance_at(course_.errors, step);
    noise_.variance = signal + error;
    signal += kalman_step(noise_, course_.law->memories, covariance_.entries(), step_);
    const double precision = update_.precision = 1 / (signal + error);
    const double kept = update_.kept = error * precision;
    update_.signal_variance = signal;
    // In a path the new level is the signal. In a noise it is the old level plus the signal.
    const double carried = course_.is_noise ? 1 : 0;
    const double old = carried * seen_of_level;
    update_.level_gain = (signal + old) * precision;
    update_.level_kept = kept - old * precision;
    level_variance_ = carried * level_variance_ + signal * kept + old * (kept + update_.level_kept);
    for (int v = 0; v < vectors_; ++v) {
      level_cross_[v] =
          mul_add(carried, level_cross_[v], step_.gain[v] * (step_.spread * update_.level_kept));
      update_.gain[v] = step_.gain[v] * (step_.spread * precision);
    }
  }

 private:
  Step step_;
  FreshNoise noise_;
  Update update_;
  ByMemory level_cross_{};
  chain::Recursion recursion_{};
  const data::Course& course_;
  Symmetric covariance_;
  int vectors_;
  double level_variance_;
  UnevenDescriber describer_;
};

inline void write_row(const Update& update, int vectors, double* row) {
  row[data::kPrecision] = update.precision;
  row[data::kKept] = update.kept;
  row[data::kLevelGain] = update.level_gain;
  for (int v = 0; v < vectors; ++v) store(row + data::kGains + v * kLanes, update.gain[v]);
}

inline void filter(const data::Filtered& filtered) {
  Filter recursion(filtered.course);
  const int vectors = vectors_for(filtered.course.law->memories);
  for (std::int64_t step = 1; step <= filtered.course.steps; ++step) {
    recursion.advance(step);
    write_row(recursion.update(), vectors, filtered.rows + step * filtered.row_length);
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
