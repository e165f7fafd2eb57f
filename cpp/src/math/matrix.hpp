// Small dense matrices of fixed size, for building tables.
#pragma once

#include <array>
#include <cstddef>

#include "runtime/table.hpp"

namespace haarfbm::math {

template <std::size_t kSize>
using Vector = std::array<double, kSize>;

template <std::size_t kRows, std::size_t kColumns>
using Matrix = std::array<Vector<kColumns>, kRows>;

template <std::size_t kSize>
double dot(const Vector<kSize>& x, const Vector<kSize>& y) {
  double sum = 0;
  for (std::size_t i = 0; i < kSize; ++i) sum += x[i] * y[i];
  return sum;
}

/// x + factor * y.
template <std::size_t kSize>
Vector<kSize> plus(Vector<kSize> x, const Vector<kSize>& y, double factor = 1) {
  for (std::size_t i = 0; i < kSize; ++i) x[i] += factor * y[i];
  return x;
}

template <std::size_t kSize>
Vector<kSize> scaled(Vector<kSize> x, double factor) {
  for (double& element : x) element *= factor;
  return x;
}

/// The row vector `x` times `matrix`.
template <std::size_t kRows, std::size_t kColumns>
Vector<kColumns> times(const Vector<kRows>& x, const Matrix<kRows, kColumns>& matrix) {
  Vector<kColumns> sum{};
  for (std::size_t i = 0; i < kRows; ++i) {
    for (std::size_t j = 0; j < kColumns; ++j) sum[j] += x[i] * matrix[i][j];
  }
  return sum;
}

template <std::size_t kCount, std::size_t kSize>
Vector<kCount> segment(const Vector<kSize>& x, std::size_t first) {
  Vector<kCount> part;
  for (std::size_t i = 0; i < kCount; ++i) part[i] = x[first + i];
  return part;
}

template <std::size_t kLeft, std::size_t kRight>
Vector<kLeft + kRight> joined(const Vector<kLeft>& left, const Vector<kRight>& right) {
  Vector<kLeft + kRight> both;
  for (std::size_t i = 0; i < kLeft; ++i) both[i] = left[i];
  for (std::size_t i = 0; i < kRight; ++i) both[kLeft + i] = right[i];
  return both;
}

/// Fills a table from weight(output, input).
template <int kOutputs, int kInputs, class Weight>
void fill(runtime::Table<kOutputs, kInputs>& table, const Weight& weight) {
  for (int input = 0; input < kInputs; ++input) {
    for (int output = 0; output < kOutputs; ++output) {
      table.weights[input][output] = weight(output, input);
    }
  }
}

}  // namespace haarfbm::math
