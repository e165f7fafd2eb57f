// The weights of the step that keeps only W's increments, on a grid made of runs of equal steps.
#pragma once

#include <vector>

#include <haarfbm/rough_bergomi.hpp>

#include "bergomi/decays.hpp"
#include "bergomi/forward_variance.hpp"
#include "bergomi/kernel_table.hpp"

namespace haarfbm::bergomi {

inline Weight weight_of(double x) { return {x, static_cast<float>(x)}; }

/// A run ends at `time`, and starts where the last one ended, or at 0.
struct Span {
  double time;
  int steps;
};

/// 0, and the end of every step.
std::vector<double> points_of(const std::vector<Span>& spans);

/// The slope of the logarithm of a step's deviation in its own normal.
double own_slope(const RoughBergomi& model, double length);

class Scheme {
 public:
  /// `means` has an entry for each step. The memories also serve to look `foresight` past the
  /// last time. The model must outlive it.
  Scheme(const RoughBergomi& model, const std::vector<Span>& spans,
         const std::vector<CurveMeans>& means, double foresight = 0);

  /// One for each memory.
  const std::vector<Decay>& decays() const { return decays_; }
  Run run(std::size_t span) const;
  /// `variance` is the forward variance at the span's end.
  Ending ending(std::size_t span, double variance) const;

  /// On a grid of one span, the effect of adding these to its steps' normals.
  std::vector<ShiftedStep> shifted(const std::vector<double>& normals) const;

 private:
  struct Part {
    std::size_t first_step;
    std::size_t first_memory;
    int steps;
    double end;
    double length;  ///< of a step
    double own;
    double known_variance;  ///< of the mean of log2 sqrt(V) at its end, given the steps
  };

  const RoughBergomi& model_;
  std::vector<Part> parts_;
  std::vector<Decay> decays_;
  std::vector<Memory> memories_;
  std::vector<Step> steps_;
};

}  // namespace haarfbm::bergomi
