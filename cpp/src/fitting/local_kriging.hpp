// A path's value from the observations nearest to it, by dense algebra. It serves where an exposure
// overlaps an observed one, which the chain cannot take.
#pragma once

#include <cstddef>
#include <map>
#include <utility>

#include <haarfbm/fit.hpp>

#include "data/record.hpp"

namespace haarfbm::fitting {

class LocalKriging {
 public:
  /// Both must outlive it.
  LocalKriging(const data::Record& record, const DataModel& model)
      : record_(record), model_(model) {}

  /// The mean and the standard deviation.
  std::pair<double, double> at(double time);

 private:
  /// At a scale of 1.
  double variogram_at(double lag);

  const data::Record& record_;
  const DataModel& model_;
  std::map<double, double> known_;  // even times ask for the same lags again and again
};

}  // namespace haarfbm::fitting
