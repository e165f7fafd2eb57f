// A table of quotes: checked, sorted into expiries, and weighted.
#pragma once

#include <set>
#include <vector>

#include <haarfbm/calibration.hpp>

namespace haarfbm::bergomi {

/// The quotes of one expiry, by ascending strike.
struct Slice {
  double time;
  std::vector<std::size_t> rows;
  std::vector<double> log_strikes;
  std::vector<double> mids;
  std::vector<double> weights;  ///< of squared residuals; all slices' add up to 1
};

struct Market {
  /// Nothing but `rows` depends on the order of the quotes.
  explicit Market(const Quotes& quotes);

  std::vector<Slice> slices;  ///< by ascending time
  double mean_volatility = 0;
  std::set<CalibrationFinding> findings;
};

}  // namespace haarfbm::bergomi
