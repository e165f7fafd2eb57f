// Exact fractional Brownian motion, and its Haar series.
//
// Const calls are safe from many threads, and from inside the caller's own parallel region.
// Bad input throws std::invalid_argument before anything is written.
#pragma once

#include <haarfbm/calibration.hpp>
#include <haarfbm/common.hpp>
#include <haarfbm/cursor.hpp>
#include <haarfbm/data.hpp>
#include <haarfbm/fit.hpp>
#include <haarfbm/haar_series.hpp>
#include <haarfbm/info.hpp>
#include <haarfbm/process.hpp>
#include <haarfbm/rough_bergomi.hpp>
#include <haarfbm/sample_path.hpp>
#include <haarfbm/sampler.hpp>
#include <haarfbm/search.hpp>
#include <haarfbm/stream.hpp>
#include <haarfbm/tracks.hpp>
