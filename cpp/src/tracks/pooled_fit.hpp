// Maximum likelihood for one law that all tracks share, and tests of that law.
#pragma once

#include <utility>

#include "tracks/pooled_surface.hpp"

namespace haarfbm::tracks {

/// `fields` are a fit::Field each. `residuals` has a row for each of the columns' rows, and those
/// of first points and of rows that were left out are not written. It returns a score of how far
/// the tracks' variances differ, which is near a standard normal if they do not.
HAARFBM_INTERNAL double fit_pooled(const TrackTable& table, const PooledRequest& request,
                                   double* fields, Rows<double> residuals,
                                   const Execution& execution);

/// Where the profile of H is `fall` below its peak at `hurst`.
HAARFBM_INTERNAL std::pair<double, double> pooled_interval(const TrackTable& table,
                                                           const PooledRequest& request,
                                                           double hurst, double fall,
                                                           const Execution& execution);

}  // namespace haarfbm::tracks
