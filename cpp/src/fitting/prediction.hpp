// The values of a fitted model at any times, given its data.
//
// data/kriging smooths too, and stays apart for speed. It keeps the asked times out of the chain,
// which needs a law in closed form. Here they shorten its least step, and so add memories: 1,000
// times among 10^4 even values take 1.4 times as long, and 9 times if they are close to those.
#pragma once

#include <haarfbm/fit.hpp>

#include "data/record.hpp"

namespace haarfbm::fitting {

/// For a record that has had the model's mean taken out, as the means then have. Everything is
/// taken as known, but a path's level.
Prediction predict(data::Record record, bool is_noise, const DataModel& model, Numbers times);

}  // namespace haarfbm::fitting
