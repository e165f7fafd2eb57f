// One series through the chain, backwards, as its gains are found. Nothing is stored.
#pragma once

#include "data/kernels/filter.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// Takes a logarithm only when the product nears the end of the doubles.
class LogOfProduct {
 public:
  HAARFBM_INLINE void times(double factor) {
    product_ *= factor;
    if (product_ > 0x1p-200 && product_ < 0x1p200) return;
    sum_ = total();
    product_ = 1;
  }
  double total() const { return sum_ + __builtin_log(product_); }

 private:
  double sum_ = 0;
  double product_ = 1;
};

/// What the past predicts of one series.
struct Prediction {
  ByMemory memories{};
  double next = 0;
};

/// `advance(step)` returns the step's precision, and `innovation(change, prediction)` what was not
/// predicted of a change.
template <class Advance, class Innovation>
HAARFBM_INLINE data::Sums sum_innovations(const data::Course& course, const data::Changes& data,
                                          const Advance& advance, const Innovation& innovation) {
  data::Sums sums{};
  LogOfProduct precisions;
  Prediction of_data;
  Prediction of_trend;
  for (std::int64_t step = 1; step <= course.steps; ++step) {
    const double precision = advance(step);
    const double duration = duration_of(course, step);
    const double own =
        innovation((data.changes[step] - data.drift * duration) * data.factor, of_data);
    precisions.times(precision);
    sums.squares += own * precision * own;
    if (data.with_trend) {
      const double trend = innovation(duration, of_trend);
      sums.with_trend += own * precision * trend;
      sums.trend_squares += trend * precision * trend;
    }
  }
  sums.log_determinant = -precisions.total();
  return sums;
}

/// By Schur's recursion. The driver has put equal errors into the law.
inline data::Sums whiten_even(const chain::EvenSteps& law, std::int64_t steps,
                              const data::Changes& data) {
  const int vectors = vectors_for(law.memories);
  const data::Course course{nullptr, steps, nullptr, {}, {}};
  chain::Recursion recursion{};
  Step step;
  const Schur gains(law, recursion, step);
  double inverse = 0;
  const auto advance = [&](std::int64_t index) {
    checkpoint_at(index);
    gains.advance();
    inverse = 1 / step.spread;
    return inverse * inverse;
  };
  return sum_innovations(course, data, advance, [&](double change, Prediction& prediction) {
    const double innovation = change - prediction.next;
    const double normal = innovation * inverse;
    Reals next{};
    for (int v = 0; v < vectors; ++v) {
      Reals& memory = prediction.memories[v];
      next += memory = mul_add(normal, step.gain[v], step.decay[v] * memory);
    }
    prediction.next = sum_lanes(next);
    return innovation;
  });
}

inline data::Sums whiten_series(const data::Course& course, const data::Changes& data) {
  const int vectors = vectors_for(course.law->memories);
  Filter recursion(course);
  const Step& step = recursion.step();
  const Update& update = recursion.update();
  const auto advance = [&](std::int64_t index) {
    recursion.advance(index);
    return update.precision;
  };
  return sum_innovations(course, data, advance, [&](double change, Prediction& prediction) {
    ByMemory& memories = prediction.memories;
    const double innovation =
        change - prediction.next - dot(step.read.vectors, memories.vectors, vectors);
    for (int v = 0; v < vectors; ++v) {
      memories[v] = mul_add(innovation, update.gain[v], step.decay[v] * memories[v]);
    }
    prediction.next = -update.kept * innovation;
    return innovation;
  });
}

}  // namespace haarfbm::HAARFBM_TARGET
