#include "../radius.hpp"

#include "random/kernels/radius.hpp"

double haarfbm::HAARFBM_TARGET::radius_at(double u) {
  return radius_from(Pack<Reals, 1>{{spread(u)}}).parts[0][0];
}
