#include "math/least_squares.hpp"

#include <algorithm>
#include <cstdint>

#include "math/cholesky.hpp"
#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::math {
namespace {

void add_multiple(std::vector<double>& to, double factor, const std::vector<double>& row) {
  for (std::size_t i = 0; i < row.size(); ++i) to[i] += factor * row[i];
}

/// A free unknown must lie within its bounds, and a held one must press against its own.
bool must_change_sides(bool is_held, double x, double slope, double low, double high) {
  if (is_held) return (slope < 0 && x < high) || (slope > 0 && x > low);
  return x < low || x > high;
}

}  // namespace

void NormalEquations::add(const std::vector<double>& row, double residual, double weight) {
  for (std::size_t i = 0; i < row.size(); ++i) add_multiple(matrix_[i], weight * row[i], row);
  add_multiple(gradient_, weight * residual, row);
}

void NormalEquations::add(const NormalEquations& other,
                          const std::vector<std::vector<double>>& rows) {
  for (std::size_t a = 0; a < rows.size(); ++a) {
    std::vector<double> mixed(gradient_.size());
    for (std::size_t b = 0; b < rows.size(); ++b) add_multiple(mixed, other.matrix_[a][b], rows[b]);
    for (std::size_t i = 0; i < rows[a].size(); ++i) add_multiple(matrix_[i], rows[a][i], mixed);
    add_multiple(gradient_, other.gradient_[a], rows[a]);
  }
}

void NormalEquations::solve_for(const std::vector<int>& free, const std::vector<double>& gradient,
                                std::vector<double>& x) const {
  for (const int i : free) x[i] = 0;
  std::vector<double> pull;
  pull.reserve(free.size());
  for (const int i : free) pull.push_back(-gradient[i] - inner(matrix_[i], x));
  // The damping keeps the factor in being where unknowns have one effect, or none.
  const Cholesky root(static_cast<int>(free.size()), [&](int i, int j) {
    const double entry = matrix_[free[i]][free[j]];
    if (i != j) return entry;
    return entry > 0 ? entry * (1 + 1e-10) : 1;
  });
  pull = root.backward(root.forward(pull));
  for (std::size_t i = 0; i < free.size(); ++i) x[free[i]] = pull[i];
  runtime::checkpoint();
}

// Júdice and Pires's block pivoting: every unknown that is wrongly free or wrongly held changes
// sides at once. Where that stops helping, only the last one does, which cannot cycle.
std::vector<double> NormalEquations::solve_within(const std::vector<double>& low,
                                                  const std::vector<double>& high) const {
  constexpr int kMostPivots = 200;
  constexpr int kPatience = 3;
  const auto size = static_cast<int>(gradient_.size());
  std::vector<double> x(size);
  std::vector<bool> is_held(size);
  for (int i = 0; i < size; ++i) is_held[i] = low[i] == high[i];
  std::size_t fewest = SIZE_MAX;
  for (int pivot = 0, last_gain = 0; pivot < kMostPivots && fewest > 0; ++pivot) {
    std::vector<int> free;
    for (int i = 0; i < size; ++i) {
      if (!is_held[i]) free.push_back(i);
    }
    solve_for(free, gradient_, x);
    std::vector<int> wrong;
    for (int i = 0; i < size; ++i) {
      const double slope = gradient_[i] + inner(matrix_[i], x);
      if (must_change_sides(is_held[i], x[i], slope, low[i], high[i])) wrong.push_back(i);
    }
    if (wrong.size() < fewest) last_gain = pivot;
    fewest = std::min(fewest, wrong.size());
    if (pivot - last_gain > kPatience) wrong = {wrong.back()};
    for (const int i : wrong) is_held[i] = !is_held[i];
    for (int i = 0; i < size; ++i) x[i] = std::clamp(x[i], low[i], high[i]);
  }
  return x;
}

double NormalEquations::own_effect(int unknown) const {
  std::vector<int> others;
  for (int i = 0; i < static_cast<int>(gradient_.size()); ++i) {
    if (i != unknown) others.push_back(i);
  }
  std::vector<double> x(gradient_.size());
  x[unknown] = 1;
  solve_for(others, std::vector<double>(x.size()), x);
  return inner(matrix_[unknown], x);
}

}  // namespace haarfbm::math
