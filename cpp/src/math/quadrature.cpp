#include "math/quadrature.hpp"

#include <cmath>

#include "math/constants.hpp"

namespace haarfbm::math {
namespace {

/// Row k of the recurrence p[k + 1] = (x - centre) p[k] - coupling p[k - 1] of a measure's monic
/// orthogonal polynomials. The coupling of row 0 is the measure's mass.
struct Recurrence {
  double centre;
  double coupling;
};

/// Polishes a guess at a node by Newton's method, and finds its weight.
Node node_near(double x, const std::vector<Recurrence>& rows) {
  double weight = 0;
  bool converged = false;
  for (int iteration = 0; iteration < 30; ++iteration) {
    double value = 1;
    double slope = 0;
    double value_before = 0;
    double slope_before = 0;
    double norm = 1;
    double christoffel = 0;
    for (const auto& [centre, coupling] : rows) {
      norm *= coupling;
      christoffel += value * value / norm;
      const double next_value = (x - centre) * value - coupling * value_before;
      const double next_slope = (x - centre) * slope - coupling * slope_before + value;
      value_before = value;
      slope_before = slope;
      value = next_value;
      slope = next_slope;
    }
    const double step = value / slope;
    x -= step;
    weight = 1 / christoffel;
    if (converged) break;
    converged = std::abs(step) <= 1e-9 * std::abs(x);
  }
  return {x, weight};
}

Rule gauss_rule(const std::vector<Recurrence>& rows, double alpha) {
  const auto count = static_cast<double>(rows.size());
  Rule rule;
  rule.reserve(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const double angle = (static_cast<double>(k) + alpha / 2 + 0.25) * kPi / (count + alpha / 2);
    rule.push_back(node_near((1 - std::cos(angle)) / 2, rows));
  }
  return rule;
}

}  // namespace

Rule gauss_jacobi(int count, double alpha) {
  std::vector<Recurrence> rows(count);
  rows[0] = {alpha / (alpha + 1), 1 / alpha};
  for (int k = 1; k < count; ++k) {
    const double sum = (2 * k - 1) + alpha;
    const double ratio = k * ((k - 1) + alpha) / sum;
    rows[k] = {0.5 + (alpha - 1) * (alpha - 1) / (2 * sum * (sum + 2)),
               ratio * ratio / ((sum + 1) * ((2 * k - 2) + alpha))};
  }
  return gauss_rule(rows, alpha);
}

Rule gauss_for_sum(int count, std::int64_t terms) {
  const auto length = static_cast<double>(terms);
  std::vector<Recurrence> rows(count, {0.5, length});
  for (int k = 1; k < count; ++k) {
    const double square = k * k;
    rows[k].coupling = square * (1 - square / (length * length)) / (16 * square - 4);
  }
  Rule rule = gauss_rule(rows, 1);
  for (Node& node : rule) node.x = node.x * length - 0.5;
  return rule;
}

}  // namespace haarfbm::math
