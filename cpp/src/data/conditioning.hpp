// What all paths share that are conditioned on the same data.
#pragma once

#include <cstdint>
#include <vector>

#include <haarfbm/data.hpp>

#include "data/kriging.hpp"
#include "data/record.hpp"

namespace haarfbm::data {

class Conditioning {
 public:
  Conditioning(const SamplePath& path, const Observations& data, const GivenOptions& options,
               const Execution& execution);

  const GivenOptions& options() const { return options_; }
  const Kriging& kriging() const { return kriging_; }
  /// No conditioned value's standard deviation or mean is far above this.
  double size() const { return size_; }

  /// Where a valid time lies, in units of the span: by the path's 48-bit rule, unless it differs
  /// from an observed time by rounding alone.
  double place(double t) const;
  /// A time that the path itself reads at that place.
  double time_for(double t) const;

  /// Solves for what these paths and their drawn errors lack of the data: one row a path.
  std::vector<double> solve_paths(const path::Tree& tree, const Execution& execution) const;
  /// The same for a path that is 0, which gives the mean.
  Solved solved_mean() const { return {mean_.data(), 1}; }

 private:
  /// Also fills `observed_`.
  Record take_in(const Observations& data);
  Kriging kriging_for(const SamplePath& path, const Execution& execution) const;
  double on_tree(double t) const;

  GivenOptions options_;
  double horizon_;
  double span_;
  std::vector<double> observed_;  // the times as they were given, ascending
  Record record_;                 // its values are less the drift
  Kriging kriging_;
  std::vector<double> mean_;
  double size_ = 0;
};

}  // namespace haarfbm::data
