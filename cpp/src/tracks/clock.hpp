// The unit of time of a table, whose frames may be whole numbers or real times.
#pragma once

#include <vector>

namespace haarfbm::tracks {

struct Clock {
  /// From the time before each point, in the frames' own numbers. A first point has 0.
  static Clock of(const std::vector<double>& durations, double frame_time, bool are_whole);

  double step_time() const { return step * frame_time; }
  /// It refuses one that is too long. Real times may have been rounded, so they have some slack.
  double exposure_in_steps(double exposure) const;
  /// Whether so many steps are one frame, with none missed.
  bool is_one_frame(double steps) const { return steps < 1.5 * usual && 1.5 * steps > usual; }

  double frame_time = 1;
  bool are_whole = true;
  double step = 1;  ///< the shortest, in the frames' numbers
  /// Whether all durations are multiples of the step, and enough of them are that step itself.
  bool is_lattice = true;
  double usual = 1;  ///< in steps: 1 on a lattice, and else the median
};

}  // namespace haarfbm::tracks
