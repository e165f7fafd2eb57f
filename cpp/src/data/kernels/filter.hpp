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

  /// Becomes D M D + a b' + b a'.
  void update(const ByMemory& decay, const ByMemory& a, const ByMemory& b) const {
    for (int v = 0; v < vectors_for(size_); ++v) {
      for (int i = 0; i < size_; ++i) {
        const Reals added = mul_add(a.at(i), b[v], a[v] * b.at(i));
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
  double level_gain = 0;  ///< 1 - kept, without cancellation
};

class Filter {
 public:
  explicit Filter(const data::Course& course)
      : describer_(*course.law, recursion_),
        course_(course),
        memories_(course.law->memories + (has_walking_error() ? 1 : 0)),
        covariance_(memories_),
        level_variance_(is_stationary() ? 0 : variance_at(course.in_values, 0)) {}

  /// If so it begins with step 0, which is endless.
  bool is_stationary() const { return course_.law->level_rate > 0; }
  int vectors() const { return vectors_for(memories_); }

  const Step& step() const { return step_; }
  const Update& update() const { return update_; }
  const Symmetric& covariance() const { return covariance_; }
  /// Of what is still unknown of the level, with the memories and with itself.
  const ByMemory& level_cross() const { return level_cross_; }
  double level_variance() const { return level_variance_; }

  __attribute__((noinline)) void advance(std::int64_t step) {
    checkpoint_at(step);
    describer_.describe(step == 0 ? chain::kEndless : duration_of(course_, step), step_, noise_);
    const double step_error = step == 0 ? 0 : variance_at(course_.in_steps, step);
    if (has_walking_error()) add_walking_error(step_error);
    const double level_kept = 1 - step_.level_loss;
    Reals with_level{};
    for (int v = 0; v < vectors(); ++v) {
      const Reals cross = level_cross_[v] * level_kept;
      with_level = mul_add(step_.read[v], cross, with_level);
      noise_.cross[v] = mul_add(step_.decay[v], cross, noise_.cross[v]);
    }
    double unknown = noise_.variance + 2 * sum_lanes(with_level) +
                     level_kept * level_kept * level_variance_ + step_error;
    const double error = variance_at(course_.in_values, step);
    noise_.variance = unknown + error;
    unknown += kalman_step(noise_, memories_, covariance_.entries(), step_);
    const double precision = update_.precision = 1 / (unknown + error);
    update_.kept = error * precision;
    update_.level_gain = unknown * precision;
    level_variance_ = unknown * update_.kept;
    for (int v = 0; v < vectors(); ++v) {
      level_cross_[v] = step_.gain[v] * (step_.spread * update_.kept);
      update_.gain[v] = step_.gain[v] * (step_.spread * precision);
    }
  }

 private:
  /// The errors of increments add up along the path, and a level that decays reads that sum.
  bool has_walking_error() const { return is_stationary() && course_.in_steps.each != nullptr; }

  void add_walking_error(double variance) {
    const int memory = memories_ - 1;
    const double loss = step_.level_loss;
    if (memory % kLanes == 0) noise_.cross[memory / kLanes] = Reals{};
    step_.read.set(memory, loss);
    step_.decay.set(memory, 1);
    noise_.cross.set(memory, variance + loss * walked_);
    noise_.variance += loss * loss * walked_;
    walked_ += variance;
  }

  Step step_{};
  FreshNoise noise_{};
  Update update_;
  ByMemory level_cross_{};
  chain::Recursion recursion_{};
  UnevenDescriber describer_;
  const data::Course& course_;
  int memories_;
  Symmetric covariance_;
  double level_variance_;
  double walked_ = 0;  // the variance of that sum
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
