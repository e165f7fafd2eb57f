// How many steps and points each pillar gets.
#pragma once

#include <functional>
#include <vector>

#include "bergomi/pillar.hpp"

namespace haarfbm::bergomi {

/// What a call asks for.
struct Effort {
  Effort(const Draw& its_draw, const GridOptions& grid);

  bool is_fixed() const { return draw.paths != 0; }

  Draw draw;
  double tolerance;  ///< of an implied volatility, unless the work is fixed
  int least_steps;
  int most_steps;
  std::int64_t first_points = 128;  ///< of each scrambling
};

struct Pillar {
  Aim aim;
  int steps = 0;  ///< of the grid that it is to be priced on next
  ByScrambling<Sums> sums{};
  PillarEstimate estimate;
};

/// A price is a difference of two chances, which floats lose for a tiny deviation of log S.
inline Precision precision_at(double deviation, Precision wanted) {
  return deviation < 1e-3 ? Precision::doubles : wanted;
}

/// Is told of each further run of points, from any thread.
using Drawn = std::function<void(std::int64_t points)>;

/// Gives each pillar its estimate, which depends on no other. `deviation` is the ladder's.
void refine(const std::vector<Pillar*>& pillars, const Expiry& expiry, double deviation,
            const Effort& effort, const Execution& execution, const Drawn& drawn);

}  // namespace haarfbm::bergomi
