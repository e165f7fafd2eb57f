// The grids of one expiry, and sums of options' values on them.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "bergomi/scheme.hpp"

namespace haarfbm::bergomi {

/// An option out of the money, and the mean of the leading coefficients that it is drawn with.
struct Aim {
  double log_strike = 0;
  std::array<double, kLeading> shift{};
  double unit = 1;  ///< of the values in its sums, and near their mean

  bool is_call() const { return log_strike >= 0; }
};

struct Expiry {
  /// Reads the curve, for grids of up to `most_steps`, a power of two. The model must outlive it.
  Expiry(const RoughBergomi& its_model, double its_time, int most_steps);

  /// The deviation of log V at the expiry.
  double vol_of_vol() const { return model->eta() * std::pow(time, model->hurst()); }
  /// On a coarser grid, the variance moves so far within a step that the step says nothing of it.
  bool is_resolved_by(int steps) const { return own_slope(*model, time / steps) <= 1.25; }

  const RoughBergomi* model;
  double time;
  std::vector<CurveMeans> means;
  double total_variance;
};

/// Means over some points, for one option, in units of the spot.
struct Quote {
  double prices[kGrids];
  double slopes[kGrids];  ///< in the log-strike
  double gammas[kGrids];
  /// A control variate: most of the noise in the next finer grid's price, less this one's.
  double controls[kGrids];
};

/// `count` grids, from `steps` down.
class Grids {
 public:
  Grids(const Expiry& expiry, int steps, int count);

  int steps() const { return schemes_[0].run(0).count; }
  Quote quote(const Aim& aim, const Sums& sums, double points) const;

 private:
  friend class Batch;
  bool is_in_shares(const Aim& aim) const { return aim.is_call() && pricing_.rho > 0; }

  std::vector<Scheme> schemes_;
  Pricing pricing_{};
  double split_slope_;
};

/// Options that share their points. The grids must outlive it.
class Batch {
 public:
  Batch(const Grids& grids, const std::vector<Aim>& aims);

  /// Adds to the sums of each option.
  void add(Precision precision, const random::Points& points, Sums* sums,
           Moments* moments = nullptr) const;

 private:
  const Grids& grids_;
  std::vector<std::vector<ShiftedStep>> steps_;
  std::vector<Target> targets_;
};

}  // namespace haarfbm::bergomi
