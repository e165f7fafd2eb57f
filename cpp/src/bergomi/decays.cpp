#include "bergomi/decays.hpp"

#include <cmath>

namespace haarfbm::bergomi {

// It is the trapezoid rule in the rate's logarithm. Each of its two tails becomes one term with
// two of the tail's moments, and the slow one also gives a constant.
std::vector<Decay> power_as_decays(double hurst, double shortest, double longest) {
  constexpr double kSlowest = 0.4;
  constexpr double kFastest = 4;
  const double power = 0.5 - hurst;
  const double factor = power / std::tgamma(1 + power);
  // The sum of weight rate^order over a tail that begins at `rate`, and goes up or down.
  const auto moment = [&](double rate, double order) {
    return factor * std::pow(rate, power + order) / -std::expm1(-std::abs(power + order));
  };
  const auto tail = [&](double rate, double order, double next_order) {
    const double ratio =
        std::expm1(-std::abs(power + order)) / std::expm1(-std::abs(power + next_order));
    const double mean = rate * std::pow(ratio, next_order - order);
    return Decay{mean, moment(rate, order) / std::pow(mean, order)};
  };
  double rate = kSlowest / longest;
  std::vector<Decay> decays{tail(rate, 1, 2)};
  const auto count = static_cast<int>(std::log(kFastest / (shortest * rate)));
  for (int i = 0; i < count; ++i) {
    rate *= std::exp(1);
    decays.push_back({rate, factor * std::pow(rate, power)});
  }
  decays.push_back(tail(rate * std::exp(1), -1, -2));
  // The slow tail's whole weight. Above H = 1/2 its sum diverges, and this is its continuation.
  const double over_power = power == 0 ? 1 : power / -std::expm1(-power);
  const double constant =
      over_power * std::pow(kSlowest / longest, power) / std::tgamma(1 + power) - decays[0].weight;
  decays.push_back({0, constant});
  return decays;
}

double mean_decay(double rate, double length) {
  return rate > 0 ? -std::expm1(-rate * length) / (rate * length) : 1;
}

}  // namespace haarfbm::bergomi
