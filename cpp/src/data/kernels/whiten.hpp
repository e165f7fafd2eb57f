// A panel through the chain, backwards, as its gains are found. Nothing is stored.
#pragma once

#include "data/kernels/filter.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// The sums of data::Whitened, for one law or for one in each lane.
template <class Number>
class Tally {
 public:
  explicit Tally(int columns)
      : columns_(columns), innovations_(columns), products_(columns * (columns + 1) / 2) {
    for (int i = 0; i < columns * (columns + 1) / 2; ++i) products_[i] = Number{};
  }

  Number& innovation(int column) const { return innovations_[column]; }

  HAARFBM_INLINE void add(Number precision) {
    products_[0] = mul_add(innovations_[0] * precision, innovations_[0], products_[0]);
    Number* product = &products_[1];
    for (int i = 1; i < columns_; ++i) {
      const Number weighted = innovations_[i] * precision;
      for (int j = 0; j <= i; ++j, ++product)
        *product = mul_add(weighted, innovations_[j], *product);
    }
    // The exponent is set apart, so that the product of the precisions stays in range.
    const Words bits = bits_of(mantissa_ * precision);
    exponent_ += bits >> 52;
    mantissa_ = from_bits((bits << 12 >> 12) | bits_of(spread(1.0)));
    ++count_;
  }

  void write(int lane, double* sums) const {
    const double exponent =
        static_cast<double>(exponent_[lane]) - 1023 * static_cast<double>(count_);
    sums[0] = -(__builtin_log(mantissa_[lane]) + exponent * math::kLogTwo);
    for (int i = 0; i < columns_ * (columns_ + 1) / 2; ++i)
      sums[1 + i] = spread(products_[i])[lane];
  }

  void write_innovations(std::int64_t step, double inverse, double* rows) const {
    for (int i = 0; i < columns_; ++i) rows[step * columns_ + i] = innovations_[i] * inverse;
  }

 private:
  Reals mantissa_ = spread(1.0);
  Words exponent_{};
  std::int64_t count_ = 0;
  int columns_;
  Scratch<Number> innovations_;
  Scratch<Number> products_;
};

/// Zeros, for each column.
template <class State>
class EachColumn {
 public:
  explicit EachColumn(int count) : states_(count) {
    std::memset(&states_[0], 0, count * sizeof(State));
  }
  State& operator[](int column) const { return states_[column]; }

 private:
  Scratch<State> states_;
};

/// By Schur's recursion. The driver has put equal errors into the law.
inline void whiten_even(const chain::EvenSteps& law, std::int64_t steps, const data::Panel& panel,
                        const data::Whitened& out) {
  struct State {
    ByMemory memories;
    double next;  // what they predict
    double level;
  };
  const int vectors = vectors_for(law.memories);
  const EachColumn<State> columns(panel.count);
  Tally<double> tally(panel.count);
  chain::Recursion recursion{};
  Step step;
  const Schur gains(law, recursion, step);
  for (std::int64_t index = law.level_loss > 0 ? 0 : 1; index <= steps; ++index, ++recursion.step) {
    checkpoint_at(index);
    gains.advance();
    const double inverse = 1 / step.spread;
    for (int c = 0; c < panel.count; ++c) {
      State& column = columns[c];
      const double change = panel.changes[c][index];
      const double innovation = mul_add(step.level_loss, column.level, change) - column.next;
      const double normal = innovation * inverse;
      Reals next{};
      for (int v = 0; v < vectors; ++v) {
        next += column.memories[v] =
            mul_add(normal, step.gain[v], step.decay[v] * column.memories[v]);
      }
      column.next = sum_lanes(next);
      column.level += change;
      tally.innovation(c) = innovation;
    }
    tally.add(inverse * inverse);
    if (out.innovations != nullptr) tally.write_innovations(index, inverse, out.innovations);
  }
  tally.write(0, out.sums);
}

/// A panel on its way through the filter.
class FilteredPanel {
 public:
  FilteredPanel(const data::Course& course, const data::Panel& panel)
      : filter(course),
        tally(panel.count),
        panel_(panel),
        columns_(panel.count),
        vectors_(vectors_for(course.law->memories)),
        is_noise_(course.is_noise) {}

  HAARFBM_INLINE void advance(std::int64_t index) {
    filter.advance(index);
    const Step& step = filter.step();
    const Update& update = filter.update();
    for (int c = 0; c < panel_.count; ++c) {
      State& column = columns_[c];
      const double change = panel_.changes[c][index] - column.offset;
      const double innovation = mul_add(step.level_loss, column.level, change) -
                                dot(step.read.vectors, column.memories.vectors, vectors_);
      for (int v = 0; v < vectors_; ++v) {
        column.memories[v] =
            mul_add(innovation, update.gain[v], step.decay[v] * column.memories[v]);
      }
      column.level += change - update.level_kept * innovation;
      column.offset = is_noise_ ? 0 : -update.kept * innovation;
      tally.innovation(c) = innovation;
    }
    if (!filter.is_gap(index)) tally.add(update.precision);
  }

  Filter filter;
  Tally<double> tally;

 private:
  struct State {
    ByMemory memories;
    double level;   // its estimate
    double offset;  // of that from the path's last measured value
  };

  const data::Panel& panel_;
  EachColumn<State> columns_;
  int vectors_;
  bool is_noise_;
};

inline void whiten_series(const data::Course& course, const data::Panel& panel,
                          const data::Whitened& out) {
  FilteredPanel filtered(course, panel);
  for (std::int64_t index = filtered.filter.first_step(); index <= course.steps; ++index) {
    filtered.advance(index);
    if (out.innovations == nullptr) continue;
    filtered.tally.write_innovations(index, 1 / filtered.filter.step().spread, out.innovations);
  }
  filtered.tally.write(0, out.sums);
}

inline double lagged_products(const double* x, std::int64_t count, std::int64_t lag) {
  constexpr int kWidth = 4;
  Reals sums[kWidth]{};
  std::int64_t i = lag;
  for (; i + kWidth * kLanes <= count; i += kWidth * kLanes) {
    HAARFBM_UNROLL
    for (int w = 0; w < kWidth; ++w) {
      sums[w] = mul_add(load(x + i + w * kLanes), load(x + i - lag + w * kLanes), sums[w]);
    }
  }
  double sum = sum_lanes((sums[0] + sums[1]) + (sums[2] + sums[3]));
  for (; i < count; ++i) sum += x[i] * x[i - lag];
  return sum;
}

}  // namespace haarfbm::HAARFBM_TARGET
