#include "bergomi/kernels/paths.hpp"
#include "bergomi/kernels/prices.hpp"
#include "bergomi/kernels/vix.hpp"

HAARFBM_DEFINE_KERNELS(bergomi::Kernels, {price<double>, advance<double>, draw_vix<double>},
                       {price<float>, advance<float>, draw_vix<float>})
