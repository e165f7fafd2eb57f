// Bryson and Frazier's smoother, for any law. Its state is the filter's memories and then the
// level.
#pragma once

#include "data/kernels/whiten.hpp"

namespace haarfbm::HAARFBM_TARGET {

class StepSmoother {
 public:
  explicit StepSmoother(const data::Smoothing& request)
      : request_(request),
        level_(request.course.law->memories),
        vectors_(vectors_for(level_ + 1)),
        information_(level_ + 1) {}

  void run() {
    FilteredPanel filtered(request_.course, request_.panel);
    for (auto step = filtered.filter.first_step(); step <= request_.course.steps; ++step) {
      filtered.advance(step);
      if (step >= request_.steps[0]) keep(filtered, step);
    }
    filtered.tally.write(0, request_.sums);
    std::int64_t place = request_.count - 1;
    for (auto step = request_.course.steps; place >= 0; --step) {
      checkpoint_at(step);
      if (step == request_.steps[place]) {
        report(step, request_.out + place-- * (1 + request_.panel.count));
      }
      step_back(step);
    }
  }

 private:
  /// The first three are those of Symmetric::step_back.
  enum Run : std::uint8_t { kRead, kDecay, kPull, kNumbers };
  enum Number : std::uint8_t { kPrecision, kKept, kSignal, kLevelGain, kInnovations };

  double* run_of(std::int64_t step, int which) const {
    return request_.scratch +
           ((step - request_.steps[0]) * data::kSmoothingRows + which) * request_.run;
  }
  ByMemory vector_at(std::int64_t step, Run which) const {
    ByMemory x;
    std::memcpy(x.vectors, run_of(step, which), vectors_ * sizeof(Reals));
    return x;
  }

  void keep(const FilteredPanel& filtered, std::int64_t step) const {
    const Update& update = filtered.filter.update();
    std::memset(run_of(step, 0), 0, data::kSmoothingRows * request_.run * sizeof(double));
    std::memcpy(run_of(step, kRead), &filtered.filter.step().read, level_ * sizeof(double));
    std::memcpy(run_of(step, kDecay), &filtered.filter.step().decay, level_ * sizeof(double));
    for (int j = 0; j < level_; ++j) run_of(step, kPull)[j] = -update.gain.at(j);
    run_of(step, kRead)[level_] = filtered.filter.level_read();
    run_of(step, kDecay)[level_] = request_.course.is_noise ? 1 : 0;
    run_of(step, kPull)[level_] = update.level_kept;
    double* numbers = run_of(step, kNumbers);
    numbers[kPrecision] = update.precision;
    numbers[kKept] = update.kept;
    numbers[kSignal] = update.signal_variance;
    numbers[kLevelGain] = update.level_gain;
    for (int c = 0; c < request_.panel.count; ++c) {
      numbers[kInnovations + c] = filtered.tally.innovation(c);
    }
  }

  void report(std::int64_t step, double* out) const {
    const double* numbers = run_of(step, kNumbers);
    const double error = numbers[kKept] / numbers[kPrecision];
    ByMemory cross = vector_at(step, kPull);  // of the signal with the state, after the step
    cross.set(level_, -numbers[kLevelGain]);
    for (int v = 0; v < vectors_; ++v) cross[v] *= -error;
    ByMemory informed;
    information_.times(cross, informed);
    out[0] = numbers[kSignal] * numbers[kKept] - dot(cross.vectors, informed.vectors, vectors_);
    for (int c = 0; c < request_.panel.count; ++c) {
      out[1 + c] = dot(cross.vectors, scores_[c].vectors, vectors_) -
                   numbers[kKept] * numbers[kInnovations + c];
    }
  }

  void step_back(std::int64_t step) {
    const double* numbers = run_of(step, kNumbers);
    const ByMemory read = vector_at(step, kRead);
    const ByMemory decay = vector_at(step, kDecay);
    const ByMemory pull = vector_at(step, kPull);
    for (int c = 0; c < request_.panel.count; ++c) {
      ByMemory& score = scores_[c];
      const double weight = numbers[kPrecision] * numbers[kInnovations + c] +
                            dot(pull.vectors, score.vectors, vectors_);
      for (int v = 0; v < vectors_; ++v) score[v] = mul_add(weight, read[v], decay[v] * score[v]);
    }
    information_.step_back(read, decay, pull, numbers[kPrecision]);
  }

  ByMemory scores_[2]{};  // what later steps say of the state, for each column
  const data::Smoothing& request_;
  int level_;  // its place in the state
  int vectors_;
  Symmetric information_;
};

inline void smooth(const data::Smoothing& request) { StepSmoother(request).run(); }

}  // namespace haarfbm::HAARFBM_TARGET
