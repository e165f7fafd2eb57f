#include "tracks/kernels/alike.hpp"
#include "tracks/kernels/dense.hpp"
#include "tracks/kernels/median.hpp"
#include "tracks/kernels/weights.hpp"

HAARFBM_DEFINE_KERNELS(tracks::Kernels, whiten_dense, whiten_alike, weigh, normalise, log2_median)
