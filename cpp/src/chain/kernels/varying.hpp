// The steps of Riemann-Liouville with one H for each. They give values, not increments: the level
// is lost at each.
#pragma once

#include "chain/kernels/step.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// The memories are the same at every H. Only their weights in the value, and the value's own
/// noise, follow it.
class VaryingDescriber {
 public:
  VaryingDescriber(const chain::SharedRates& shared, bool with_brownian, Step& step,
                   FreshNoise& noise)
      : shared_(shared),
        step_(step),
        noise_(noise),
        vectors_(vectors_for(shared.memories)),
        among_(shared.memories * vectors_),
        lowest_degree_(with_brownian ? 1 : 0) {
    for (int degree = 0; degree < kDegrees; ++degree) norms_[degree] = square_root(2. * degree + 1);
    step.root_duration = step.level_loss = 1;
    for (int v = 0; v < vectors_; ++v) {
      step.decay[v] = greatest(vector_of(shared_.decays, v), spread(kLeastDecay));  // never 0
      step.brownian[v] = vector_of(shared_.over_step[0], v);
    }
    for (int i = 0; i < shared.memories; ++i) {
      double own[kDegrees];
      for (int degree = 0; degree < kDegrees; ++degree) own[degree] = shared_.over_step[degree][i];
      for (int v = 0; v < vectors_; ++v) among_[i * vectors_ + v] = covariances_with(own, v);
    }
    noise.among = &among_[0];
  }

  int lowest_degree() const { return lowest_degree_; }

  void describe(double hurst) {
    if (hurst == last_hurst_) return;
    last_hurst_ = hurst;
    describe_reads(hurst);
    describe_noise(hurst);
  }

 private:
  static constexpr int kDegrees = chain::SharedRates::kDegrees;
  static constexpr int kNodeVectors = vectors_for(chain::SharedRates::kNodes);

  /// Of the memories' fresh noise, with the noise that has these Legendre coefficients.
  HAARFBM_INLINE Reals covariances_with(const double* coefficients, int vector) const {
    Reals sum{};
    for (int degree = kDegrees - 1; degree >= lowest_degree_; --degree) {
      sum = mul_add(coefficients[degree], vector_of(shared_.over_step[degree], vector), sum);
    }
    return sum;
  }

  /// The kernel is the sum of weight (1 - exp(-rate lag)), with weights in a geometric series.
  void describe_reads(double hurst) {
    const double a = hurst - 0.5;
    const double log_ratio = a * shared_.spacing;  // of a weight to the next faster one
    const double factor =
        square_root(2 * hurst) * __builtin_pow(shared_.edge, -a) / __builtin_tgamma(1 - a);
    const double at_edge = factor * log_ratio;
    const double beyond_edge = a == 0 ? factor : at_edge / __builtin_expm1(log_ratio);

    Reals slow[kNodeVectors];
    sum_slow_shares(log_ratio, slow);
    Reals all_slow{};
    for (int v = 0; v < vectors_; ++v) {
      const Reals rungs = vector_of(shared_.rungs, v);
      const Pack<Reals, 1> exponent{{rungs * (-log_ratio / math::kLogTwo)}};
      Reals weights = rungs > 0.0 ? exp2_minus(exponent, 0.0).parts[0] : Reals{};
      if (v < kNodeVectors) {
        weights += slow[v];
        all_slow += slow[v];
      }
      step_.read[v] = weights * -at_edge * step_.decay[v];
    }
    step_.read[0][0] = mul_add(at_edge, sum_lanes(all_slow), beyond_edge);
  }

  /// The last rate stands for all slower ones, whose shares are in proportion to them.
  HAARFBM_INLINE void sum_slow_shares(double log_ratio, Reals* sums) const {
    const double ratio = __builtin_exp(log_ratio);
    const double rest = -1 / __builtin_expm1(log_ratio - shared_.spacing);
    int k = chain::SharedRates::kSlowRates - 1;
    for (int v = 0; v < kNodeVectors; ++v) sums[v] = vector_of(shared_.slow_shares[k], v) * rest;
    while (k-- > 0) {
      HAARFBM_UNROLL
      for (int v = 0; v < kNodeVectors; ++v) {
        sums[v] = mul_add(ratio, sums[v], vector_of(shared_.slow_shares[k], v));
      }
    }
  }

  /// Each coefficient of lag^a but the first has the factor a, so nothing cancels near H = 1/2.
  void describe_noise(double hurst) {
    const double a = hurst - 0.5;
    double coefficients[kDegrees];
    double moment = step_.own_brownian = square_root(2 * hurst) / (a + 1);
    for (int degree = 0; degree < kDegrees; ++degree) {
      coefficients[degree] = norms_[degree] * moment;
      moment *= (a - degree) / (a + (degree + 2));
    }
    for (int v = 0; v < vectors_; ++v) noise_.cross[v] = covariances_with(coefficients, v);
    noise_.variance = lowest_degree_ == 0 ? 1 : (a / (a + 1)) * (a / (a + 1));
  }

  const chain::SharedRates& shared_;
  Step& step_;
  FreshNoise& noise_;
  int vectors_;
  Scratch<Reals> among_;
  int lowest_degree_;  // degree 0 is the Brownian increment, which is known if it is drawn too
  double last_hurst_ = 0;
  double norms_[kDegrees];
};

}  // namespace haarfbm::HAARFBM_TARGET
