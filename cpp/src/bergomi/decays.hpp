// Y's kernel as a sum of exponentials.
#pragma once

#include <vector>

namespace haarfbm::bergomi {

struct Decay {
  double rate;
  double weight;
};

/// t^(H - 1/2), for means over steps from `shortest` to `longest`.
std::vector<Decay> power_as_decays(double hurst, double shortest, double longest);

/// The mean of exp(-rate t) from 0 to `length`.
double mean_decay(double rate, double length);

}  // namespace haarfbm::bergomi
