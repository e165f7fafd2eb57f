// Lone values that both their neighbours contradict.
#pragma once

#include <cstdint>
#include <vector>

#include "data/series.hpp"

namespace haarfbm::data {

/// Their rows. The series has had its mean taken out, and its errors count if `knows_errors`.
std::vector<std::int64_t> spikes_of(const Series& series, bool knows_errors);

}  // namespace haarfbm::data
