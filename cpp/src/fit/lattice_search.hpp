#pragma once

#include "fit/climb.hpp"
#include "fit/series_surface.hpp"

namespace haarfbm::fit {

/// For a surface with the one axis of H: the peak of a polynomial through eight points of a fixed
/// lattice. Those fill a vector, and series of one length share their laws.
Peak interpolated_peak(const SeriesSurface& surface);

}  // namespace haarfbm::fit
