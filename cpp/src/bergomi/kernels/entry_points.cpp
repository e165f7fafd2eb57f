#include "bergomi/kernels/prices.hpp"
#include "bergomi/kernels/vix.hpp"

HAARFBM_DEFINE_KERNELS(bergomi::Kernels,
                       {integrate<double>, observe<double>, price<double>, draw_vix<double>},
                       {integrate<float>, observe<float>, price<float>, draw_vix<float>})
