// The conditional mean: a weight for each observed step, and then the sum of those weights times
// covariances. The three nearest steps are taken exactly, and the others through the memories.
#pragma once

#include "data/kernels/filter.hpp"

namespace haarfbm::HAARFBM_TARGET {

inline void solve(const data::Filtered& filtered, double* levels, double* weights) {
  const data::Course& course = filtered.course;
  const int vectors = vectors_for(course.law->memories);
  Losses losses(*course.law);
  const auto row_of = [&](std::int64_t step) { return filtered.rows + step * filtered.row_length; };

  ByMemory past{};
  double error = 0;
  for (std::int64_t step = 1; step <= course.steps; ++step) {
    checkpoint_at(step);
    const double* row = row_of(step);
    const Reals* read = losses.over(course.durations[step]);
    const double innovation =
        levels[step] - levels[step - 1] + error - dot(read, past.vectors, vectors);
    for (int v = 0; v < vectors; ++v) {
      past[v] = mul_add(innovation, vector_of(row + data::kGains, v), (1.0 - read[v]) * past[v]);
    }
    error = row[data::kKept] * innovation;
    weights[step] = row[data::kPrecision] * innovation;
  }

  ByMemory future{};
  weights[0] = weights[course.steps + 1] = 0;
  for (std::int64_t step = course.steps; step >= 1; --step) {
    checkpoint_at(step);
    const double* row = row_of(step);
    const Reals* read = losses.over(course.durations[step]);
    Reals later{};
    for (int v = 0; v < vectors; ++v) {
      later = mul_add(vector_of(row + data::kGains, v), future[v], later);
    }
    const double own = weights[step] + sum_lanes(later);
    const double next = weights[step + 1];
    weights[step] = own + row[data::kKept] * next;
    levels[step] -= variance_at(course.errors, step) * (own - row[data::kLevelGain] * next);
    for (int v = 0; v < vectors; ++v) {
      future[v] = mul_add(-weights[step], read[v], (1.0 - read[v]) * future[v]);
    }
  }
  levels[0] += variance_at(course.errors, 0) * weights[1];
}

/// The covariance of a change over `length`, above 0, with one over `margin` that it follows, plus
/// half its own variance.
HAARFBM_INLINE double half_rise(const chain::UnevenSteps& law, double margin, double length) {
  return 0.5 * rise_of(*law.closed_form, margin, length);
}

/// What the steps on one side add: those before the pieces for `side` 0, and those after for 1.
inline void add_side(int side, const data::Course& course, const data::Weights& weights,
                     const data::Pieces& pieces, double* out, std::int64_t row_stride) {
  const chain::UnevenSteps& law = *course.law;
  const int vectors = vectors_for(law.memories);
  const std::int64_t onward = side == 0 ? 1 : -1;
  const std::int64_t outside = side == 0 ? 0 : course.steps + 1;
  // For each path, the steps behind the gap's neighbour, as seen from the gap's edge.
  const Scratch<Reals> far(weights.rows * vectors + 1);
  for (std::int64_t i = 0; i < weights.rows * vectors; ++i) far[i] = Reals{};
  Losses over_step(law);
  Losses over_piece(law);
  Losses over_margin(law);
  ByMemory factors{};

  std::int64_t gap = outside + onward;
  for (std::int64_t i = 0; i < pieces.count; ++i) {
    checkpoint_at(i);
    const data::Piece& piece = pieces.first[side == 0 ? i : pieces.count - 1 - i];
    if (piece.gap == outside) continue;
    for (; gap != piece.gap; gap += onward) {
      checkpoint_at(gap);
      const Reals* loss = over_step.over(course.durations[gap - onward]);
      for (int v = 0; v < vectors; ++v) factors[v] = vector_of(law.weights, v) * loss[v];
      loss = over_step.over(course.durations[gap]);
      for (std::int64_t row = 0; row < weights.rows; ++row) {
        const double weight = weights.first[row * weights.row_stride + gap - onward];
        Reals* state = &far[row * vectors];
        for (int v = 0; v < vectors; ++v) {
          state[v] = mul_add(weight, factors[v], state[v]) * (1.0 - loss[v]);
        }
      }
    }
    const double margin = piece.margins[side];
    const double own = half_rise(law, margin, piece.length);
    const double neighbour =
        half_rise(law, margin + course.durations[gap - onward], piece.length) - own;
    const Reals* loss = over_piece.over(piece.length);
    const Reals* lost = over_margin.over(margin);
    for (int v = 0; v < vectors; ++v) factors[v] = loss[v] * (1.0 - lost[v]);
    for (std::int64_t row = 0; row < weights.rows; ++row) {
      const double* weight = weights.first + row * weights.row_stride + gap;
      out[row * row_stride + piece.column] +=
          piece.sign * (own * weight[0] + neighbour * weight[-onward] +
                        dot(factors.vectors, &far[row * vectors], vectors));
    }
  }
}

inline void add_changes(const data::Course& course, const data::Weights& weights,
                        const data::Pieces& pieces, double* out, std::int64_t row_stride) {
  for (int side = 0; side < 2; ++side) add_side(side, course, weights, pieces, out, row_stride);
}

}  // namespace haarfbm::HAARFBM_TARGET
