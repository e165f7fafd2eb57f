// The measured variogram beside a model's.
#pragma once

#include <cmath>
#include <map>

#include <haarfbm/fit.hpp>

#include "data/record.hpp"

namespace haarfbm::fitting {

/// The pairs of values behind one point.
class Pairs {
 public:
  void add(double lag, double change, double error_variance) {
    Bin& bin = bins_[std::lround(64 * std::log2(lag))];
    ++bin.count;
    bin.lags += lag;
    squares_ += change * change;
    error_variances_ += error_variance;
  }
  /// It adds nothing if there are none.
  void add_point(const DataModel& model, Variogram& out) const;

 private:
  struct Bin {
    double count;
    double lags;
  };

  std::map<long, Bin> bins_;  // of lags within 1%, which share a value of the model
  double squares_ = 0;
  double error_variances_ = 0;
};

/// For a record that has had the model's mean taken out.
Variogram variogram_of(const data::Record& record, bool is_noise, const DataModel& model);

}  // namespace haarfbm::fitting
