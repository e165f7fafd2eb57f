#include "math/rational_gauss.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "math/kernel_table.hpp"

namespace haarfbm::math {
namespace {

Rule ascending(Rule rule) {
  std::sort(rule.begin(), rule.end(), [](const Node& a, const Node& b) { return a.x < b.x; });
  return rule;
}

}  // namespace

Rule rational_gauss(const Rule& measure, const std::vector<std::complex<double>>& poles) {
  if (measure.size() <= poles.size()) return ascending(measure);
  const std::size_t size = (measure.size() + 7) / 8 * 8;
  const std::size_t count = poles.size();
  std::vector<double> room(2 * size + 4 * count);
  double* places = room.data();
  double* weights = places + size;
  double* real_poles = weights + size;
  double* imaginary_poles = real_poles + count;
  const Nodes nodes{static_cast<int>(count), real_poles, imaginary_poles, imaginary_poles + count,
                    imaginary_poles + 2 * count};
  std::fill_n(places, size, 1.0);
  for (std::size_t j = 0; j < measure.size(); ++j) {
    places[j] = measure[j].x;
    weights[j] = measure[j].weight;
  }
  for (std::size_t i = 0; i < count; ++i) {
    real_poles[i] = poles[i].real();
    imaginary_poles[i] = poles[i].imag();
    const double radius = std::sqrt(std::norm(poles[i]));
    // Equal poles must not give equal nodes.
    nodes.places[i] =
        radius / (1 + radius) * std::min(1.0, 0.05 * static_cast<double>((i + 1) * (i + 1)));
  }
  runtime::kernels<Kernels>().settle_nodes({places, weights, static_cast<int>(size)}, nodes);
  Rule rule(count);
  for (std::size_t i = 0; i < count; ++i) rule[i] = {nodes.places[i], nodes.weights[i]};
  return ascending(std::move(rule));
}

}  // namespace haarfbm::math
