// The likelihood of one law for all tracks, as a surface for the fit's search.
#pragma once

#include "fit/request.hpp"
#include "fit/surface.hpp"
#include "tracks/pool.hpp"

namespace haarfbm::tracks {

struct PooledRequest {
  Camera camera;
  fit::Unknowns unknown;
  double reversion;  ///< in the caller's unit; 0 if it is fitted
};

class PooledSurface final : public fit::Surface {
 public:
  /// It refuses a table that cannot be fitted. The arguments must outlive it.
  PooledSurface(const TrackTable& table, const PooledRequest& request, const Execution& execution);

  const Pool& pool() const { return pool_; }
  std::vector<double> error_marks(double hurst) const override;
  std::vector<double> rate_marks() const override;
  std::vector<fit::Height> heights(const std::vector<fit::Place>& places) const override;

  /// In frames.
  law::Choice choice_at(const fit::Place& place) const;
  /// Over the signal's.
  double error_variance_at(const fit::Place& place) const;

 private:
  void check() const;
  fit::Height height_of(const fit::Place& place, const PooledSums& sums) const;

  const TrackTable& table_;
  const PooledRequest& request_;
  const Execution& execution_;
  Pool pool_;
  double span_;
};

}  // namespace haarfbm::tracks
