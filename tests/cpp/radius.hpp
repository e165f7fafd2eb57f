#pragma once

// The kernels' sqrt(-2 log u), in its two forms.
namespace haarfbm::baseline {
double radius_at(double u);
}
namespace haarfbm::avx512 {
double radius_at(double u);
}
