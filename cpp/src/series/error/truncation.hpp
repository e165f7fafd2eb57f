#pragma once

#include <cstdint>

#include <haarfbm/haar_series.hpp>

#include "law/volterra/hurst.hpp"

namespace haarfbm::series {

/// The standard deviation, at t in [0, 1] and without the scale c, of the terms past `terms`.
double truncation_error(const law::Hurst& hurst, std::int64_t terms, Kind kind, Tail tail,
                        double t);

}  // namespace haarfbm::series
