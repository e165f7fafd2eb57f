// What is asked of the fit of one series.
#pragma once

#include <haarfbm/data.hpp>

#include "data/regression.hpp"

namespace haarfbm::fit {

/// Which parameters are fitted, beside H, the scale and the regressors' coefficients.
struct Unknowns {
  bool drift = false;
  bool error = false;
  bool reversion = false;
};

struct Model {
  bool is_noise = false;
  bool is_restricted = false;
  Unknowns unknown;
};

/// Numbers that are unknown are 0 here.
struct Request {
  Model model;
  Observations data;
  data::Regressors regressors;
  double drift = 0;
  double reversion = 0;
  double exposure = 0;
};

}  // namespace haarfbm::fit
