#include "tracks/kernels/alike.hpp"
#include "tracks/kernels/dense.hpp"
#include "tracks/kernels/filter.hpp"
#include "tracks/kernels/median.hpp"
#include "tracks/kernels/scores.hpp"
#include "tracks/kernels/variogram.hpp"
#include "tracks/kernels/weights.hpp"

HAARFBM_DEFINE_KERNELS(tracks::Kernels, whiten_dense, whiten_alike, whiten_filtered, fbm_variogram,
                       add_products, marginalise, weigh, normalise, log2_median)
