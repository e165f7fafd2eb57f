#include "bergomi/expiry.hpp"

#include <cmath>

#include "math/constants.hpp"

namespace haarfbm::bergomi {
namespace {

std::vector<CurveMeans> merged(const std::vector<CurveMeans>& means, int steps) {
  const std::size_t in_step = means.size() / steps;
  const double share = 1 / static_cast<double>(in_step);
  std::vector<CurveMeans> coarse(steps, CurveMeans{0, 0});
  for (int step = 0; step < steps; ++step) {
    for (std::size_t i = step * in_step; i < (step + 1) * in_step; ++i) {
      coarse[step].variance += share * means[i].variance;
      coarse[step].volatility += share * means[i].volatility;
    }
  }
  return coarse;
}

/// The normals of the steps of a W with these Haar coefficients, and no others.
std::vector<double> steps_of(const std::array<double, kLeading>& coefficients, int steps) {
  std::vector<double> tree(2 * static_cast<std::size_t>(steps));
  tree[1] = coefficients[0];
  for (std::size_t j = 1; j < tree.size() / 2; ++j) {
    const double detail = j < kLeading ? coefficients[j] : 0;
    tree[2 * j] = (tree[j] + detail) * math::kRootHalf;
    tree[2 * j + 1] = (tree[j] - detail) * math::kRootHalf;
  }
  return {tree.begin() + steps, tree.end()};
}

}  // namespace

const Calls& calls_for(Precision precision) {
  const auto& kernels = runtime::kernels<Kernels>();
  return precision == Precision::floats ? kernels.in_floats : kernels.in_doubles;
}

Expiry::Expiry(const RoughBergomi& its_model, double its_time, int most_steps)
    : model(&its_model),
      time(its_time),
      means(curve_means(model->xi(), points_of({{time, most_steps}}))),
      total_variance(time * merged(means, 1)[0].variance) {}

Grids::Grids(const Expiry& expiry, int steps, int count) {
  const RoughBergomi& model = *expiry.model;
  for (int grid = 0; grid < count; ++grid) {
    schemes_.emplace_back(model, std::vector<Span>{{expiry.time, steps >> grid}},
                          merged(expiry.means, steps >> grid));
  }
  pricing_.grid_count = count;
  pricing_.rho = model.rho();
  // Splitting a step by x adds about s (x^2 - 1) to the integral of sqrt(V) dW, times this and the
  // half step's own slope.
  split_slope_ = 0.85 * (std::sqrt(2) - std::exp2(model.hurst()));
  // A far strike is reached by a burst of volatility, which may come at any time. One shift cannot
  // cover those, so the coefficients that place it are drawn wider, by level.
  constexpr double kExtraWidths[] = {0.15, 0.4, 0.33, 0.18};
  const double burst = expiry.vol_of_vol() * expiry.vol_of_vol();
  for (int j = 0, level = 0; j < kLeading; ++j) {
    if (j == 1 << level) ++level;
    pricing_.widths[j] = 1 + kExtraWidths[level] * burst / (2.5 + burst);
    pricing_.log_volume += std::log2(pricing_.widths[j]);
  }
}

Quote Grids::quote(const Aim& aim, const Sums& sums, double points) const {
  const double unit = aim.unit / points * (is_in_shares(aim) ? 1 : std::exp(aim.log_strike));
  Quote quote{};
  for (int grid = 0; grid < pricing_.grid_count; ++grid) {
    quote.prices[grid] = unit * sums.values[grid];
    const double chance = sums.chances[grid] - (is_in_shares(aim) ? sums.values[grid] : 0);
    quote.slopes[grid] = unit * (aim.is_call() ? -chance : chance);
    quote.gammas[grid] = unit * sums.densities[grid] / std::sqrt(2 * math::kPi);
    if (grid == 0) continue;
    quote.controls[grid] = unit * sums.splits[grid] * split_slope_ * schemes_[grid - 1].run(0).own *
                           (is_in_shares(aim) ? -pricing_.rho : pricing_.rho);
  }
  return quote;
}

Batch::Batch(const Grids& grids, const std::vector<Aim>& aims) : grids_(grids) {
  steps_.reserve(aims.size() * kGrids);
  for (const Aim& aim : aims) {
    Target& target = targets_.emplace_back();
    // A call on S is a put on 1 / S, whose payoff is bounded however heavy the spot's tail is.
    target.is_in_shares = grids.is_in_shares(aim);
    target.is_call = aim.is_call() && !target.is_in_shares;
    target.log_strike = target.is_in_shares ? -aim.log_strike : aim.log_strike;
    double squares = 0;
    for (int j = 0; j < kLeading; ++j) {
      target.shifts[j] = weight_of(-aim.shift[j] / math::kLogTwo);
      squares += aim.shift[j] * aim.shift[j];
    }
    target.log_scale = -std::log2(aim.unit) - squares / (2 * math::kLogTwo);
    for (std::size_t grid = 0; grid < grids.schemes_.size(); ++grid) {
      steps_.push_back(grids.schemes_[grid].shifted(steps_of(aim.shift, grids.steps() >> grid)));
      target.steps[grid] = steps_.back().data();
    }
  }
}

void Batch::add(Precision precision, const random::Points& points, Sums* sums,
                Moments* moments) const {
  Pricing pricing = grids_.pricing_;
  for (int grid = 0; grid < pricing.grid_count; ++grid)
    pricing.grids[grid] = grids_.schemes_[grid].run(0);
  pricing.targets = targets_.data();
  pricing.count = static_cast<int>(targets_.size());
  calls_for(precision).price(pricing, points, sums, moments);
}

}  // namespace haarfbm::bergomi
