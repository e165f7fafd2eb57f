// Given W's steps, an option's price is that of Black and Scholes. Each option shifts W its own
// way, but that only multiplies each step's deviation, so all share the steps' exponentials.
#pragma once

#include "bergomi/kernels/step.hpp"
#include "random/kernels/sobol.hpp"
#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::HAARFBM_TARGET {

template <class Real>
struct Exercise {
  Draws<Real> value;  ///< in units of the strike
  Draws<Real> chance;
  Draws<Real> density;
  Draws<Real> delta;  ///< the value's derivative in the forward's logarithm
};

/// All results are times `weight`. Its logarithm keeps a tiny density within a float's range.
template <class Real>
HAARFBM_INLINE Exercise<Real> black_scholes(const SpotLaw<Real>& law, const bergomi::Target& target,
                                            const Draws<Real>& log_weight,
                                            const Draws<Real>& weight) {
  using Vector = VectorOf<Real>;
  const Real side = target.is_call ? 1 : -1;
  const auto moneyness = law.log_forward - static_cast<Real>(target.log_strike);
  const auto deviation = square_root(law.variance) * side;
  const auto over_deviation = Real{1} / deviation;
  const auto d2 = mul_add(law.variance, Real{-0.5}, moneyness) * over_deviation;
  const auto d1 = d2 + deviation;
  const auto from_four = [](Vector d) {
    return least(greatest(d, -d), spread(Real{1e9})) + Real{4};
  };
  const auto far1 = each(from_four, d1);
  const auto far2 = each(from_four, d2);
  const auto over_both = Real{4} / (far1 * far2);
  // The forward's density at d1 is the strike's at d2, so one exponential serves.
  const auto density = power_of_two<Real>(mul_add(d2 * d2, -kLog2E<Real> / 2, log_weight));
  const auto forward = power_of_two<Real>(mul_add(moneyness, kLog2E<Real>, log_weight));
  const auto share = [](Vector d, Vector whole, Vector tail) {
    return d > 0 ? whole - tail : tail;
  };
  const auto of_forward = each(share, d1, forward, density * scaled_tail<Real>(far2 * over_both));
  const auto chance = each(share, d2, weight, density * scaled_tail<Real>(far1 * over_both));
  return {(of_forward - chance) * side, chance, density * over_deviation * side, of_forward * side};
}

template <class Real>
class Pricer {
 public:
  explicit Pricer(const bergomi::Pricing& pricing)
      : pricing_(pricing),
        steps_(pricing.grids[0].count),
        coefficients_(steps_),
        normals_(2 * static_cast<std::size_t>(steps_)),
        deviations_(2 * static_cast<std::size_t>(steps_)),
        totals_(pricing.count) {
    for (int i = 0; i < pricing.count; ++i) totals_[i] = Totals{};
  }

  /// Takes the normals of dimension `index`. A vector of floats fills two of doubles.
  template <class Normals>
  HAARFBM_INLINE void set_coefficient(int index, const Normals& normals) const {
    if constexpr (std::is_same_v<Real, float>) {
      coefficients_[index] = normals;
    } else {
      for (int g = 0; g < kDrawGroups / 2; ++g)
        store(reinterpret_cast<double*>(&coefficients_[index].parts[2 * g]), normals.parts[g]);
    }
  }

  void add_draws(bool wants_moments) {
    const Draws<Real> of_widths = widen();
    build_steps();
    for (int grid = 0; grid < pricing_.grid_count; ++grid) find_deviations(grid);
    for (int i = 0; i < pricing_.count; ++i) {
      const bergomi::Target& target = pricing_.targets[i];
      auto log_weight = of_widths + static_cast<Real>(target.log_scale);
      for (int j = 0; j < bergomi::kLeading; ++j)
        log_weight = mul_add(as<Real>(target.shifts[j]), coefficients_[j], log_weight);
      const auto weight = power_of_two<Real>(log_weight);
      for (int grid = 0; grid < pricing_.grid_count; ++grid) {
        Draws<Real> splits{};
        const auto law = target.is_in_shares ? law_in_shares(target, grid, splits)
                                             : law_of(target, grid, splits);
        const auto [value, chance, density, delta] =
            black_scholes<Real>(law, target, log_weight, weight);
        totals_[i].values[grid] += folded(value);
        totals_[i].chances[grid] += folded(chance);
        totals_[i].densities[grid] += folded(density);
        if (grid > 0) {
          totals_[i].splits[grid] += folded(delta * splits);
          continue;
        }
        totals_[i].squares += folded(value * value);
        for (int j = 0; wants_moments && j < bergomi::kLeading; ++j) {
          plain_[j] += folded(coefficients_[j]);
          weighted_[j] += folded(coefficients_[j] * value);
        }
      }
    }
  }

  void report(bergomi::Sums* sums, bergomi::Moments* moments) const {
    for (int i = 0; i < pricing_.count; ++i) {
      for (int grid = 0; grid < pricing_.grid_count; ++grid) {
        sums[i].values[grid] += total(totals_[i].values[grid]);
        sums[i].chances[grid] += total(totals_[i].chances[grid]);
        sums[i].densities[grid] += total(totals_[i].densities[grid]);
        sums[i].splits[grid] += total(totals_[i].splits[grid]);
      }
      sums[i].squares += total(totals_[i].squares);
    }
    for (int j = 0; moments != nullptr && j < bergomi::kLeading; ++j) {
      moments->plain[j] += total(plain_[j]);
      moments->weighted[j] += total(weighted_[j]);
    }
  }

 private:
  using Vector = VectorOf<Real>;
  struct Totals {
    Vector values[bergomi::kGrids];
    Vector chances[bergomi::kGrids];
    Vector densities[bergomi::kGrids];
    Vector splits[bergomi::kGrids];
    Vector squares;
  };

  static HAARFBM_INLINE Vector folded(const Draws<Real>& x) {
    Vector sum = x.parts[0];
    for (int g = 1; g < kDrawGroups; ++g) sum += x.parts[g];
    return sum;
  }
  static double total(Vector x) {
    double sum = 0;
    for (int lane = 0; lane < kLanesFor<Real>; ++lane) sum += x[lane];
    return sum;
  }

  /// Returns the part of a weight's logarithm that all options share.
  Draws<Real> widen() const {
    auto log_weight = Draws<Real>{} + static_cast<Real>(pricing_.log_volume);
    for (int j = 0; j < bergomi::kLeading; ++j) {
      const double width = pricing_.widths[j];
      const Draws<Real> x = coefficients_[j];
      log_weight =
          mul_add(x * x, static_cast<Real>((1 - width * width) * kLog2E<double> / 2), log_weight);
      coefficients_[j] = x * static_cast<Real>(width);
    }
    return log_weight;
  }

  /// The normals of the grid of n steps then lie from n to 2n. So do the coefficients that split
  /// those steps, which become x^2 - 1.
  void build_steps() const {
    constexpr auto kRootHalf = static_cast<Real>(math::kRootHalf);
    normals_[1] = coefficients_[0];
    for (int j = 1; j < steps_; ++j) {
      const Draws<Real> mean = normals_[j] * kRootHalf;
      normals_[2 * j] = mul_add(coefficients_[j], kRootHalf, mean);
      normals_[2 * j + 1] = mul_add(coefficients_[j], -kRootHalf, mean);
      if (j >= bergomi::kLeading)
        coefficients_[j] = mul_add(coefficients_[j], coefficients_[j], Real{-1});
    }
  }

  void find_deviations(int grid) const {
    const bergomi::Run run = pricing_.grids[grid];
    Draws<Real> memories[bergomi::kMostMemories];
    for (int m = 0; m < run.memory_count; ++m) memories[m] = {};
    for (int k = 0; k < run.count; ++k) {
      deviations_[run.count + k] =
          deviation_of_step<Real>(run, k, memories, normals_[run.count + k]);
    }
  }

  HAARFBM_INLINE SpotLaw<Real> law_of(const bergomi::Target& target, int grid,
                                      Draws<Real>& splits) const {
    const bergomi::Run& run = pricing_.grids[grid];
    const bergomi::ShiftedStep* shifted = target.steps[grid];
    StepSums<Real> sums;
    for (int k = 0; k < run.count; ++k) {
      const auto deviation = deviations_[run.count + k] * as<Real>(shifted[k].factor);
      sums.add(run.steps[k], deviation, normals_[run.count + k] + as<Real>(shifted[k].normal));
      if (grid > 0) splits = mul_add(deviation, coefficients_[run.count + k], splits);
    }
    return sums.law(run, pricing_.rho);
  }

  /// A step's drift acts on the step itself through its mean given the past, so that 1 / S stays a
  /// martingale. The volatility can explode, after which 1 / S is 0 for any cap on it.
  __attribute__((noinline)) SpotLaw<Real> law_in_shares(const bergomi::Target& target, int grid,
                                                        Draws<Real>& splits) const {
    constexpr Real kExploded = 100;
    const bergomi::Run run = pricing_.grids[grid];
    const auto rho = static_cast<Real>(pricing_.rho);
    const auto own = static_cast<Real>(run.own * kLog2E<double>);
    Draws<Real> memories[bergomi::kMostMemories];
    for (int m = 0; m < run.memory_count; ++m) memories[m] = {};
    Draws<Real> past{};
    StepSums<Real> sums;
    for (int k = 0; k < run.count; ++k) {
      const auto undrifted = deviations_[run.count + k] * as<Real>(target.steps[grid][k].factor);
      const auto centred = normals_[run.count + k] + as<Real>(target.steps[grid][k].normal);
      const auto times = [&](const Draws<Real>& exponent) {
        return at_most(undrifted * power_of_two<Real>(exponent), kExploded);
      };
      const auto expected = times(mul_add(centred + static_cast<Real>(run.own / 2), -own, past));
      const auto deviation = times(mul_add(expected, own * rho, past));
      sums.add(run.steps[k], deviation, centred);
      if (grid > 0) splits = mul_add(deviation, coefficients_[run.count + k], splits);
      const auto drift = deviation * rho;
      past = {};
      for (int m = 0; m < run.memory_count; ++m) {
        const bergomi::Memory& weights = run.memories[m];
        memories[m] = mul_add(as<Real>(weights.gain), drift,
                              mul_add(as<Real>(weights.loss), memories[m], memories[m]));
        past = mul_add(as<Real>(weights.read), memories[m], past);
      }
    }
    return sums.law(run, -pricing_.rho);
  }

  const bergomi::Pricing& pricing_;
  int steps_;
  Scratch<Draws<Real>> coefficients_;
  Scratch<Draws<Real>> normals_;
  Scratch<Draws<Real>> deviations_;  // laid out as the normals are
  Scratch<Totals> totals_;
  Vector plain_[bergomi::kLeading] = {};
  Vector weighted_[bergomi::kLeading] = {};
};

template <class Real>
void price(const bergomi::Pricing& pricing, const random::Points& points, bergomi::Sums* sums,
           bergomi::Moments* moments) {
  constexpr int kPoints = kDrawGroups * kLanesFor<Real>;
  constexpr int kFineGrid = 1024;
  const int steps = pricing.grids[0].count;
  SobolNormals<kPoints / kLanesFor<float>> sobol(points, steps);
  Pricer<Real> pricer(pricing);
  for (int done = 0; done < points.count; done += kPoints) {
    sobol.draw([&](int index, const auto& normals) { pricer.set_coefficient(index, normals); });
    pricer.add_draws(moments != nullptr);
    if (steps >= kFineGrid) runtime::checkpoint();
  }
  pricer.report(sums, moments);
}

}  // namespace haarfbm::HAARFBM_TARGET
