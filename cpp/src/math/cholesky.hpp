// Cholesky's factor of a small matrix whose size is known only at run time.
#pragma once

#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

namespace haarfbm::math {

class Cholesky {
 public:
  /// `entry(i, j)` is asked for j <= i. Where no more than the share `negligible` is left of a
  /// diagonal entry, its column is 0, so a semi-definite matrix has a factor too.
  template <class Entry>
  Cholesky(int size, const Entry& entry, double negligible = 0)
      : size_(size), factor_(static_cast<std::size_t>(size) * size) {
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j <= i; ++j) {
        double rest = entry(i, j);
        for (int k = 0; k < j; ++k) rest -= at(i, k) * at(j, k);
        const bool counts = j < i ? at(j, j) > 0 : rest > negligible * entry(i, i);
        if (counts) factor_[i * size + j] = j < i ? rest / at(j, j) : std::sqrt(rest);
        exists_ = exists_ && counts;
      }
    }
  }

  /// Whether the matrix is positive definite.
  bool exists() const { return exists_; }
  double at(int i, int j) const { return factor_[i * size_ + j]; }

  /// Divides by the factor, and by its transpose.
  std::vector<double> forward(std::vector<double> x) const {
    for (int i = 0; i < size_; ++i) {
      for (int j = 0; j < i; ++j) x[i] -= at(i, j) * x[j];
      x[i] /= at(i, i);
    }
    return x;
  }
  std::vector<double> backward(std::vector<double> x) const {
    for (int i = size_ - 1; i >= 0; --i) {
      for (int j = i + 1; j < size_; ++j) x[i] -= at(j, i) * x[j];
      x[i] /= at(i, i);
    }
    return x;
  }

 private:
  int size_;
  std::vector<double> factor_;
  bool exists_ = true;
};

inline double inner(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace haarfbm::math
