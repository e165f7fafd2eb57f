// Takes a task's draws of W along a grid, and stops at each time that was asked for.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include <haarfbm/rough_bergomi.hpp>

#include "bergomi/kernel_table.hpp"
#include "bergomi/time_grid.hpp"
#include "sampler/batch_chain.hpp"

namespace haarfbm::bergomi {

const Calls& calls_for(Precision precision);

class Simulation {
 public:
  /// The model and the grid must outlive it.
  Simulation(const RoughBergomi& model, const TimeGrid& grid, const Execution& execution);

  const Calls& calls() const { return calls_for(plan_.precision()); }
  /// At each point of the grid: the forward variance, and the volatility where Y is 0.
  const std::vector<double>& forward_variances() const { return forward_variances_; }
  double volatility_at(std::int64_t point) const;
  double nanoseconds_a_draw() const { return 3 * static_cast<double>(grid_.steps()); }

  /// For at most kRowsInTask paths. `at_stop` gets the number of each stop in turn.
  void run(const Draw& draw, const std::function<void(std::size_t, const Paths&)>& at_stop) const;

 private:
  template <class Real>
  std::vector<StepWeights<Real>> step_weights() const;

  const RoughBergomi& model_;
  const TimeGrid& grid_;
  std::vector<double> forward_variances_;
  sampler::Plan plan_;
  sampler::Batch batch_;
  sampler::BatchChain chain_;
  std::vector<StepWeights<double>> in_doubles_;  // one of the two is empty
  std::vector<StepWeights<float>> in_floats_;
};

}  // namespace haarfbm::bergomi
