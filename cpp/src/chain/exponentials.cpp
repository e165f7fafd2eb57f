#include "chain/exponentials.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "math/rational_gauss.hpp"

namespace haarfbm::chain {
namespace {

/// The lattice, in the variable tanh(rate / 2). The rates that no lag can tell apart are one node.
math::Rule lattice(double alpha, double length, double fastest) {
  constexpr double kSlowest = 2e-5;  // over the length
  const auto node = [](double rate, double weight) {
    const double loss = -std::expm1(-rate);
    return math::Node{loss / (2 - loss), weight * (loss / rate) * (loss / rate)};
  };
  const double rate_ratio = std::exp(-kSpacing);
  const double weight_ratio = std::exp(-alpha * kSpacing);
  double rate = fastest;
  double weight = kSpacing * std::pow(fastest, alpha) / std::tgamma(alpha);
  math::Rule nodes;
  while (rate * length > kSlowest) {
    nodes.push_back(node(rate, weight));
    rate *= rate_ratio;
    weight *= weight_ratio;
  }
  const double share = -std::expm1(-alpha * kSpacing);
  nodes.push_back(node(rate * share / -std::expm1(-(alpha + 1) * kSpacing), weight / share));
  return nodes;
}

/// Where the spectrum is matched. A few real poles serve the longest lags. The others are
/// frequencies, spaced like Zolotarev's. The constants come from a search for the least error.
std::vector<std::complex<double>> poles_for(double length, int count) {
  const int real_count = std::min(6, count - 1);
  std::vector<std::complex<double>> poles(real_count, 8 / length);
  const double lowest = 14 / length;
  const double range = std::asinh(2 / lowest);
  for (int k = 1; k <= count - real_count; ++k) {
    const double u = range * k / (count - real_count);
    poles.emplace_back(0, lowest * std::sinh(u) / std::sqrt(-std::expm1(2 * (u - range) - 1e-6)));
  }
  return poles;
}

}  // namespace

int memory_count(double length, double spacing) {
  return std::max(5, static_cast<int>(std::ceil(std::log(length) / spacing + 1.8)));
}

std::vector<Memory> power_as_memories(double alpha, double length, int count, double fastest,
                                      double instant_mass) {
  math::Rule measure = lattice(alpha, length, fastest);
  measure.push_back({1, instant_mass});
  std::vector<Memory> memories;
  for (const auto& [x, mass] : math::rational_gauss(measure, poles_for(length, count))) {
    memories.push_back({2 * x / (1 + x), mass});
  }
  return memories;
}

double workable(double hurst) { return std::clamp(hurst, 1e-20, 1 - 1e-10); }

}  // namespace haarfbm::chain
