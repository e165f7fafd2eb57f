// The choice among mixtures: how many populations there are, and which of them are Brownian.
#pragma once

#include <optional>

#include "tracks/mixture.hpp"

namespace haarfbm::tracks {

inline constexpr int kMostChosenPopulations = 6;

/// Adds one population at a time, up to `count` or while that pays. The exposure is in steps.
Mixture search_populations(const MixtureLikelihood& likelihood, std::optional<double> exposure,
                           std::optional<int> count);

/// From a maximum to one without the exponents, or the distortions, that do not pay.
fitting::Quadratic as_brownian_as_may_be(const MixtureLikelihood& likelihood,
                                         fitting::Quadratic fit);
fitting::Quadratic with_plainest_camera(const MixtureLikelihood& likelihood,
                                        fitting::Quadratic fit);

}  // namespace haarfbm::tracks
