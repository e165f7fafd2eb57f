#include "bergomi/local_surface.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bergomi/smile.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::bergomi {
namespace {

constexpr int kMostCalibrationSteps = 256;

/// A coarse smile reads no curve from its model.
RoughBergomi with_shapes(const Shapes& shapes) { return {shapes[0], shapes[1], shapes[2], 1.0}; }

}  // namespace

double shape_moved(int shape, double value, double change) {
  return shape == kRhoShape ? value + change : value * std::exp(change);
}

double shape_change(int shape, double from, double to) {
  return shape == kRhoShape ? to - from : std::log(to / from);
}

/// From the longest expiry down, since those take longest.
template <class Work>
void LocalSurface::for_each_slice(const Work& work) const {
  runtime::parallel_for(static_cast<std::int64_t>(slices_.size()), execution_,
                        [&](std::int64_t task) { work(slices_.size() - 1 - task); });
}

LocalSurface::LocalSurface(const Market& market, const RoughBergomi& model, Guess guess,
                           const Execution& execution)
    : slices_(market.slices),
      execution_(execution),
      guess_(std::move(guess)),
      coarse_(slices_.size()) {
  // On this thread, since the curve may be the caller's function.
  runtime::parallel_for(static_cast<std::int64_t>(slices_.size()), {1, execution.poll},
                        [&](std::int64_t i) {
                          expiries_.emplace_back(model, slices_[i].time, kMostCalibrationSteps);
                          mids_.push_back(slices_[i].mids);
                        });
  smiles_ = coarse_smiles(expiries_, slices_, execution);
  for_each_slice([&](std::size_t i) { coarse_[i] = smiles_[i].volatilities(model, 1); });
  at_guess_ = coarse_;
}

void LocalSurface::correct(const Draw& draw) {
  // The draws are fixed, but each smile's grid follows from the tolerance, as it does by default.
  Effort effort(draw, {1});
  effort.most_steps = kMostCalibrationSteps;
  for_each_smile(static_cast<int>(slices_.size()), execution_, [&](int i, const Execution& team) {
    const auto prices =
        price_smile(expiries_[i], slices_[i].log_strikes, effort, team, [](std::int64_t) {});
    for (std::size_t j = 0; j < prices.size(); ++j) at_guess_[i][j] = prices[j].implied_volatility;
  });
}

BySlice LocalSurface::at(const Guess& other) const {
  std::vector<double> scales(slices_.size(), 1);
  double total = 0;
  for (std::size_t i = 0; i < other.pieces.size(); ++i) {
    total += other.pieces[i] * (slices_[i].time - (i > 0 ? slices_[i - 1].time : 0));
    scales[i] = total / expiries_[i].total_variance;
  }
  BySlice found(slices_.size());
  for_each_slice([&](std::size_t i) {
    found[i] = smiles_[i].volatilities(with_shapes(other.shapes), scales[i]);
    for (std::size_t j = 0; j < found[i].size(); ++j)
      found[i][j] += at_guess_[i][j] - coarse_[i][j];
  });
  return found;
}

bool LocalSurface::reaches(const Guess& other) const {
  const auto roughness = [&](const Guess& guess) {
    return own_slope(with_shapes(guess.shapes), slices_.back().time / 32);
  };
  return roughness(other) <= std::max(1.0, roughness(guess_));
}

double LocalSurface::distance(const BySlice& volatilities, const BySlice& others) const {
  double squares = 0;
  double weights = 0;
  for (std::size_t i = 0; i < slices_.size(); ++i) {
    for (std::size_t j = 0; j < others[i].size(); ++j) {
      const double difference = volatilities[i][j] - others[i][j];
      if (std::isnan(difference)) continue;
      squares += slices_[i].weights[j] * difference * difference;
      weights += slices_[i].weights[j];
    }
  }
  return squares / weights;
}

math::NormalEquations LocalSurface::linearised_smile(
    std::size_t i, const std::array<bool, kShapes>& is_free) const {
  constexpr double kBump = 1e-3;
  BySlice rows(coarse_[i].size(), std::vector<double>(kShapes + 1));
  const auto add_column = [&](int column, const Shapes& shapes, double scale, double bump) {
    const auto bumped = smiles_[i].volatilities(with_shapes(shapes), scale);
    for (std::size_t j = 0; j < rows.size(); ++j)
      rows[j][column] = (bumped[j] - coarse_[i][j]) / bump;
  };
  for (int shape = 0; shape < kShapes; ++shape) {
    Shapes shapes = guess_.shapes;
    const double bump = shape == kRhoShape && shapes[shape] > 0 ? -kBump : kBump;
    shapes[shape] = shape_moved(shape, shapes[shape], bump);
    if (is_free[shape]) add_column(shape, shapes, 1, bump);
  }
  if (!guess_.pieces.empty()) add_column(kShapes, guess_.shapes, std::exp(kBump), kBump);
  math::NormalEquations equations(kShapes + 1);
  for (std::size_t j = 0; j < rows.size(); ++j) {
    const double residual = at_guess_[i][j] - mids_[i][j];
    if (!std::isnan(residual)) equations.add(rows[j], residual, slices_[i].weights[j]);
  }
  return equations;
}

math::NormalEquations LocalSurface::linearised(const std::array<bool, kShapes>& is_free) const {
  std::vector<math::NormalEquations> of_smiles(slices_.size(), math::NormalEquations(0));
  for_each_slice([&](std::size_t i) { of_smiles[i] = linearised_smile(i, is_free); });
  math::NormalEquations all(kShapes + static_cast<int>(guess_.pieces.size()));
  for (std::size_t i = 0; i < slices_.size(); ++i) {
    std::vector<double> of_total(kShapes);
    for (std::size_t j = 0; j <= i && j < guess_.pieces.size(); ++j) {
      of_total.push_back((slices_[j].time - (j > 0 ? slices_[j - 1].time : 0)) /
                         expiries_[i].total_variance);
    }
    all.add(of_smiles[i], {{1}, {0, 1}, {0, 0, 1}, of_total});
  }
  return all;
}

}  // namespace haarfbm::bergomi
