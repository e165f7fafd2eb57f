// The nodes minimise the integral of R^2, where R is the product of (x - node) / |x + pole|. With
// the others held, the best node is a mean of x, and sweeps of that converge quadratically. Only
// positive numbers are summed, so nodes that span twenty decades all keep their digits.
#include "math/rational_gauss.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace haarfbm::math {
namespace {

using Numbers = std::vector<double>;

double inverse_distance(double x, std::complex<double> pole) {
  return 1 / std::sqrt((x + pole.real()) * (x + pole.real()) + pole.imag() * pole.imag());
}

class Sweeper {
 public:
  Sweeper(const Rule& measure, const std::vector<std::complex<double>>& poles)
      : count_(poles.size()),
        size_(measure.size() + measure.size() % 2),
        x_(size_, 1.0),
        root_mass_(size_),
        inverse_(count_ * size_),
        later_(count_ * size_, 1.0),
        earlier_(size_) {
    for (std::size_t j = 0; j < measure.size(); ++j) {
      x_[j] = measure[j].x;
      root_mass_[j] = std::sqrt(measure[j].weight);
    }
    for (std::size_t i = 0; i < count_; ++i) {
      for (std::size_t j = 0; j < size_; ++j)
        inverse_[i * size_ + j] = inverse_distance(x_[j], poles[i]);
    }
  }

  /// Moves each node in turn, and returns the largest relative move. A node's weight becomes the
  /// integral of (R / (x - node))^2.
  double sweep(Rule& rule) {
    for (std::size_t i = count_ - 1; i > 0; --i) {
      multiply(&later_[i * size_], i, rule[i].x, &later_[(i - 1) * size_]);
    }
    earlier_ = root_mass_;
    double largest_move = 0;
    for (std::size_t i = 0; i < count_; ++i) {
      const Node moved = mean_for(i);
      largest_move = std::max(largest_move, std::abs(moved.x - rule[i].x) / moved.x);
      rule[i] = moved;
      multiply(earlier_.data(), i, moved.x, earlier_.data());
    }
    return largest_move;
  }

 private:
  void multiply(const double* product, std::size_t i, double node, double* out) const {
    const double* inverse = &inverse_[i * size_];
    for (std::size_t j = 0; j < size_; ++j) out[j] = product[j] * ((x_[j] - node) * inverse[j]);
  }

  Node mean_for(std::size_t i) const {
    const double* later = &later_[i * size_];
    const double* inverse = &inverse_[i * size_];
    double mass[2] = {};  // even and odd places apart, so that the sums need not wait
    double moment[2] = {};
    for (std::size_t pair = 0; pair < size_; pair += 2) {
      for (std::size_t side = 0; side < 2; ++side) {
        const std::size_t j = pair + side;
        const double root = earlier_[j] * later[j] * inverse[j];
        mass[side] += root * root;
        moment[side] += root * root * x_[j];
      }
    }
    return {(moment[0] + moment[1]) / (mass[0] + mass[1]), mass[0] + mass[1]};
  }

  std::size_t count_;
  std::size_t size_;
  Numbers x_;
  Numbers root_mass_;
  Numbers inverse_;  // 1 / |x + pole|, a row for each pole
  Numbers later_;    // row i is the product of R's factors after the ith
  Numbers earlier_;
};

}  // namespace

Rule rational_gauss(const Rule& measure, const std::vector<std::complex<double>>& poles) {
  constexpr int kMostSweeps = 60;  // it takes under ten
  const std::size_t count = poles.size();
  Rule rule(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double size = std::abs(poles[i]);
    // Equal poles must not give equal nodes.
    rule[i].x = size / (1 + size) * std::min(1.0, 0.05 * static_cast<double>((i + 1) * (i + 1)));
  }
  Sweeper sweeper(measure, poles);
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    if (sweeper.sweep(rule) < 1e-13) break;
  }
  for (std::size_t i = 0; i < count; ++i) {
    double slope = 1;  // of R at the node
    for (std::size_t k = 0; k < count; ++k) {
      slope *= (k == i ? 1 : rule[i].x - rule[k].x) * inverse_distance(rule[i].x, poles[k]);
    }
    rule[i].weight /= slope * slope;
  }
  std::sort(rule.begin(), rule.end(), [](const Node& a, const Node& b) { return a.x < b.x; });
  return rule;
}

}  // namespace haarfbm::math
