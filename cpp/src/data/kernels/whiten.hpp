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

/// One series on its way through the chain.
struct Column {
  /// What it gains in a step, beyond the level's decay.
  HAARFBM_INLINE double gain(double change, double level_loss) {
    const double gained = mul_add(level_loss, height, change);
    height += change;
    return gained;
  }

  ByMemory memories{};
  double next = 0;    ///< what the past predicts of the next step, as far as it is known yet
  double height = 0;  ///< above the first value
};

/// The products of a whitened constant with itself and the other columns.
struct LevelSums {
  /// Integrates the constant's multiple out.
  void remove_from(data::Sums& sums) const {
    sums.log_determinant += __builtin_log(squares);
    sums.squares -= with_data / squares * with_data;
    sums.with_trend -= with_data / squares * with_trend;
    sums.trend_squares -= with_trend / squares * with_trend;
  }

  double squares = 0;
  double with_data = 0;
  double with_trend = 0;
};

/// `advance(index)` makes `step` that one and returns its precision. `innovation(gain, column)`
/// returns what was not predicted of a gain. A stationary law begins with an endless step 0.
template <class Advance, class Innovation>
HAARFBM_INLINE data::Sums sum_innovations(const data::Course& course, const data::Changes& data,
                                          bool is_stationary, const Step& step,
                                          const Advance& advance, const Innovation& innovation) {
  data::Sums sums{};
  LevelSums level_sums;
  LogOfProduct precisions;
  Column of_data;
  Column of_trend;
  Column of_level;
  for (std::int64_t index = is_stationary ? 0 : 1; index <= course.steps; ++index) {
    const double precision = advance(index);
    const double duration = index == 0 ? 0 : duration_of(course, index);
    const double change =
        index == 0 ? 0 : (data.changes[index] - data.drift * duration) * data.factor;
    const double own = innovation(of_data.gain(change, step.level_loss), of_data);
    precisions.times(precision);
    sums.squares += own * precision * own;
    double trend = 0;
    if (data.with_trend) {
      trend = innovation(of_trend.gain(duration, step.level_loss), of_trend);
      sums.with_trend += own * precision * trend;
      sums.trend_squares += trend * precision * trend;
    }
    if (is_stationary) {
      const double level = innovation(step.level_loss, of_level);
      level_sums.squares += level * precision * level;
      level_sums.with_data += level * precision * own;
      level_sums.with_trend += level * precision * trend;
    }
  }
  sums.log_determinant = -precisions.total();
  if (is_stationary) level_sums.remove_from(sums);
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
    ++recursion.step;
    inverse = 1 / step.spread;
    return inverse * inverse;
  };
  const auto innovation_of = [&](double gain, Column& column) {
    const double innovation = gain - column.next;
    const double normal = innovation * inverse;
    Reals next{};
    for (int v = 0; v < vectors; ++v) {
      Reals& memory = column.memories[v];
      next += memory = mul_add(normal, step.gain[v], step.decay[v] * memory);
    }
    column.next = sum_lanes(next);
    return innovation;
  };
  return sum_innovations(course, data, law.level_loss > 0, step, advance, innovation_of);
}

inline data::Sums whiten_series(const data::Course& course, const data::Changes& data) {
  Filter recursion(course);
  const int vectors = recursion.vectors();
  const Step& step = recursion.step();
  const Update& update = recursion.update();
  const auto advance = [&](std::int64_t index) {
    recursion.advance(index);
    return update.precision;
  };
  const auto innovation_of = [&](double gain, Column& column) {
    ByMemory& memories = column.memories;
    const double innovation = gain - (1 - step.level_loss) * column.next -
                              dot(step.read.vectors, memories.vectors, vectors);
    for (int v = 0; v < vectors; ++v) {
      memories[v] = mul_add(innovation, update.gain[v], step.decay[v] * memories[v]);
    }
    column.next = -update.kept * innovation;
    return innovation;
  };
  return sum_innovations(course, data, recursion.is_stationary(), step, advance, innovation_of);
}

}  // namespace haarfbm::HAARFBM_TARGET
