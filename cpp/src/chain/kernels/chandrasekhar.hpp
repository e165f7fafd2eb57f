// The gains of a model whose steps are all alike, in O(memories) a step. What one step of Kalman's
// recursion adds to the covariance has a rank of about ten, so only a factor of it is carried.
#pragma once

#include "chain/kernels/gains.hpp"

namespace haarfbm::HAARFBM_TARGET {

class Chandrasekhar {
 public:
  Chandrasekhar(int memories, chain::Recursion& recursion)
      : recursion_(recursion), memories_(memories), vectors_(vectors_for(memories)) {}

  /// The first step's gain, and a pivoted Cholesky factor of what it leaves of the fresh noise.
  /// Unlike math::Cholesky it finds the rank, to which each later step's cost is proportional.
  void start(const FreshNoise& noise, Step& step) {
    constexpr double kNegligible = 1e-13;  // of a memory's own noise
    const double inverse = set_spread(noise.variance, step);
    for (int v = 0; v < vectors_; ++v) step.gain[v] = noise.cross[v] * inverse;
    const auto own = [&](int i) { return noise.among[i * vectors_ + i / kLanes][i % kLanes]; };
    double left[chain::kMostMemories];
    for (int i = 0; i < memories_; ++i) left[i] = own(i) - step.gain.at(i) * step.gain.at(i);
    while (recursion_.rank < memories_) {
      int pivot = -1;
      double largest = kNegligible;
      for (int i = 0; i < memories_; ++i) {
        if (left[i] <= largest * own(i)) continue;
        largest = left[i] / own(i);
        pivot = i;
      }
      if (pivot < 0) break;
      const double* added = add_column(noise, step, pivot, 1 / square_root(left[pivot]));
      for (int i = 0; i < memories_; ++i) left[i] -= added[i] * added[i];
      left[pivot] = 0;
    }
    keep(noise.variance, step);
  }

  /// Turns the factor's columns into the spread and the gain, by one rotation.
  void advance(Step& step) {
    double seen[chain::kMostMemories];
    const int rank = recursion_.rank;
    double variance = recursion_.variance;
    for (int c = 0; c < rank; ++c) {
      Reals sum{};
      for (int v = 0; v < vectors_; ++v) sum = mul_add(step.read[v], vector_of(column(c), v), sum);
      seen[c] = sum_lanes(sum);
      variance = mul_add(seen[c], seen[c], variance);
    }
    const double before = square_root(recursion_.variance);
    const double inverse = set_spread(variance, step);
    const double turn = variance > 0 ? -1 / (before + step.spread) : 0;
    for (int v = 0; v < vectors_; ++v) {
      const Reals decay = step.decay[v];
      const Reals old_gain = vector_of(recursion_.forward, v);
      Reals sum{};
      for (int c = 0; c < rank; ++c) sum = mul_add(seen[c], vector_of(column(c), v), sum);
      step.gain[v] = mul_add(before, old_gain, decay * sum) * inverse;
      const Reals both = (old_gain + step.gain[v]) * turn;
      for (int c = 0; c < rank; ++c) {
        store(column(c) + v * kLanes, mul_add(seen[c], both, decay * vector_of(column(c), v)));
      }
    }
    keep(variance, step);
  }

 private:
  double* column(std::ptrdiff_t c) const { return factor_ + c * vectors_ * kLanes; }

  double* add_column(const FreshNoise& noise, const Step& step, int pivot, double scale) {
    double* added = column(recursion_.rank);
    for (int v = 0; v < vectors_; ++v) {
      Reals rest = mul_add(-step.gain.at(pivot), step.gain[v], noise.among[pivot * vectors_ + v]);
      for (int c = 0; c < recursion_.rank; ++c)
        rest = mul_add(-column(c)[pivot], vector_of(column(c), v), rest);
      store(added + v * kLanes, rest * scale);
    }
    ++recursion_.rank;
    return added;
  }

  void keep(double variance, const Step& step) {
    recursion_.variance = variance;
    for (int v = 0; v < vectors_; ++v) store(recursion_.forward + v * kLanes, step.gain[v]);
  }

  chain::Recursion& recursion_;
  double* factor_ = recursion_.covariance;
  int memories_;
  int vectors_;
};

}  // namespace haarfbm::HAARFBM_TARGET
