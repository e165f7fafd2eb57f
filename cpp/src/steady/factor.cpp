#include "steady/factor.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "math/root.hpp"

namespace haarfbm::steady {
namespace {

using law::Memory;

/// One less the product of two decays, from their losses.
double joint_loss(double one, double other) { return one + other - one * other; }

/// The steps' spectrum at u = -4 sin^2(frequency / 2): a line, and a fraction for each memory that
/// outlasts a step.
class Spectrum {
 public:
  /// The memories ascend. Where steps undo each other it is summed from frequency 0, where it
  /// would otherwise cancel.
  Spectrum(const law::Grid& grid, const std::vector<Memory>& memories) {
    const bool is_from_zero = grid.long_run_variance > 0;
    constant_ = is_from_zero ? grid.long_run_variance : grid.variance;
    for (const auto& [loss, mass] : memories) {
      const double constant = is_from_zero ? 0 : 2 * mass * loss;
      const double slope = is_from_zero ? mass * (2 - loss) / loss : mass;
      if (const double decay = 1 - loss; decay > 0) {
        fractions_.push_back({constant / decay, slope / decay, loss * loss / decay});
      } else {
        constant_ += constant;
        slope_ += slope;
      }
    }
  }

  std::size_t poles() const { return fractions_.size(); }
  double at(double u) const { return without_two(poles(), u).value; }

  /// The zero between pole i and the next. It is found with those two multiplied out.
  double zero_after(std::size_t i) const {
    const Fraction& low = fractions_[i];
    const Fraction& high = fractions_[i + 1];
    const double sign = std::copysign(1.0, low.slope);
    const auto relative_tangent = [&](double u) {
      const auto [rest, rest_slope] = without_two(i, u);
      const double above = u - low.pole;
      const double below = high.pole - u;
      const double value = above * below * rest - low.top(u) * below + high.top(u) * above;
      const double slope = (below - above) * rest + above * below * rest_slope + low.top(u) -
                           low.slope * below + high.top(u) + high.slope * above;
      // Where it falls, Newton's method would lead to a neighbour's zero.
      return sign * slope > 0 ? math::Tangent{value / (slope * u), 1 / u}
                              : math::Tangent{std::copysign(1.0, sign * value), 0};
    };
    return math::root(relative_tangent, low.pole, high.pole, std::sqrt(low.pole * high.pole),
                      1e-12);
  }

 private:
  struct Fraction {
    double top(double u) const { return constant + slope * u; }

    double constant;
    double slope;
    double pole;
  };

  math::Tangent without_two(std::size_t first, double u) const {
    math::Tangent sum{constant_ + slope_ * u, slope_};
    for (std::size_t j = 0; j < poles(); ++j) {
      if (j == first || j == first + 1) continue;
      const double inverse = 1 / (fractions_[j].pole - u);
      const double fraction = fractions_[j].top(u) * inverse;
      sum.value += fraction;
      sum.slope += (fractions_[j].slope + fraction) * inverse;
    }
    return sum;
  }

  double constant_;
  double slope_ = 0;
  std::vector<Fraction> fractions_;
};

/// The factor's response to a decay: the sum over lags k of its weight on the normal k steps back,
/// times (1 - loss)^k. It is a quadratic, times a ratio for each pole with the zero that follows
/// it.
class Transfer {
 public:
  Transfer(const Spectrum& spectrum, const std::vector<Memory>& memories) {
    for (std::size_t j = 0; j < spectrum.poles(); ++j) {
      const bool has_zero = j + 1 < spectrum.poles();
      ratios_.push_back(
          {has_zero ? 2 / (1 + std::sqrt(1 + 4 / spectrum.zero_after(j))) : 1, memories[j].loss});
    }
    const auto squared_quadratic = [&](double y) {
      double rest = spectrum.at(-y);
      for (const auto& [zero, pole] : ratios_)
        rest *= (pole * pole + (1 - pole) * y) / (zero * zero + (1 - zero) * y);
      return std::max(0.0, rest);
    };
    sum_ = std::sqrt(squared_quadratic(0));
    const double alternating_sum = std::sqrt(squared_quadratic(4));
    linear_ = (sum_ - alternating_sum) / 2;
    const double ends_apart = std::sqrt(std::max(0.0, squared_quadratic(2) - linear_ * linear_));
    square_ = ((sum_ + alternating_sum) / 2 - ends_apart) / 2;
  }

  double at(double loss) const {
    double response = sum_ - loss * (linear_ + square_ * (2 - loss));
    for (const auto& [zero, pole] : ratios_)
      response *= joint_loss(zero, loss) / joint_loss(pole, loss);
    return response;
  }

 private:
  struct Ratio {  // of two losses
    double zero;
    double pole;
  };

  std::vector<Ratio> ratios_;
  double sum_;  // of the quadratic's three coefficients
  double linear_;
  double square_;
};

/// The memories' covariance is a Cauchy matrix, whose Cholesky factor has a closed form.
std::vector<std::vector<double>> stationary_root(const std::vector<double>& losses) {
  const std::size_t count = losses.size();
  std::vector<std::vector<double>> root(count + 1, std::vector<double>(count + 1));
  std::vector<double> blaschke(count, 1.0);
  for (std::size_t i = 0; i < count; ++i) {
    const double length = std::sqrt(joint_loss(losses[i], losses[i]));
    for (std::size_t j = i; j < count; ++j) {
      const double share = blaschke[j] / joint_loss(losses[i], losses[j]);
      root[i][j] = length * share;
      blaschke[j] = share * (losses[i] - losses[j]);
    }
  }
  return root;
}

/// As in law::grid_of, but from frequency 0 where that is known.
double level_variance(const law::Grid& grid, std::int64_t steps) {
  const double loss = grid.level_loss;
  if (grid.long_run_variance == 0 || loss * static_cast<double>(steps) <= 1)
    return grid.value_variance;
  double sum = grid.long_run_variance;
  for (const Memory& memory : grid.memories)
    sum -= 2 * loss / memory.loss * law::mass_with_value(memory, loss);
  return sum / joint_loss(loss, loss);
}

/// Extends the root by the level, as a step of Cholesky's method would.
void start_level(Factor& factor, const Transfer& transfer, double variance) {
  const std::size_t level = factor.losses.size();
  std::vector<std::vector<double>>& root = factor.start;
  for (std::size_t j = 0; j < level; ++j) {
    double rest = transfer.at(factor.losses[j]) / joint_loss(factor.losses[j], factor.level_loss);
    for (std::size_t i = 0; i < j; ++i) rest -= root[i][j] * root[i][level];
    root[j][level] = root[j][j] != 0 ? rest / root[j][j] : 0;
    variance -= root[j][level] * root[j][level];
  }
  root[level][level] = std::sqrt(std::max(0.0, variance));
}

double decay_over(double loss, double steps) {
  return steps == 0 ? 1 : std::exp(steps * std::log1p(-loss));
}

}  // namespace

Factor factor_of(const law::Grid& grid, std::int64_t steps) {
  std::vector<Memory> memories = grid.memories;
  std::sort(memories.begin(), memories.end(),
            [](const Memory& one, const Memory& other) { return one.loss < other.loss; });
  const Transfer transfer(Spectrum(grid, memories), memories);
  Factor factor;
  factor.level_loss = grid.level_loss;
  // Where steps undo each other, their long sums need this cancellation to be exact.
  const bool is_from_zero = grid.long_run_variance > 0;
  factor.spread = transfer.at(is_from_zero ? 0 : 1);
  for (const auto& [loss, mass] : memories) {
    factor.losses.push_back(loss);
    factor.weights.push_back(mass / transfer.at(loss));
    if (is_from_zero) factor.spread -= factor.weights.back() / loss;
  }
  factor.start = stationary_root(factor.losses);
  if (grid.level_loss > 0) start_level(factor, transfer, level_variance(grid, steps));
  return factor;
}

std::vector<double> forecast_weights(const Factor& factor, std::int64_t ahead) {
  const auto steps = static_cast<double>(ahead);
  std::vector<double> weights = factor.weights;
  for (std::size_t j = 0; j < weights.size(); ++j) {
    // The sum of the products of the two decays, as a geometric series in their ratio.
    const auto [less, more] = std::minmax(factor.losses[j], factor.level_loss);
    const double gap = more > less ? (more - less) / (1 - less) : 0;
    weights[j] *= decay_over(less, steps - 1) *
                  (gap > 0 ? -std::expm1(steps * std::log1p(-gap)) / gap : steps);
  }
  weights.push_back(decay_over(factor.level_loss, steps));
  return weights;
}

}  // namespace haarfbm::steady
