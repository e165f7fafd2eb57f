// The VIX, from the joint law of the forward values at the nodes of a quadrature. No path is drawn.
#include "bergomi/vix.hpp"

#include <algorithm>
#include <cmath>

#include "bergomi/arguments.hpp"
#include "bergomi/forward_variance.hpp"
#include "law/lift/exponentials.hpp"
#include "math/cholesky.hpp"
#include "math/constants.hpp"
#include "math/quadrature.hpp"
#include "runtime/output/output.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm {
namespace bergomi {
namespace {

/// Between the means, given W up to the expiry, of Y at these lags after it. The integral over the
/// past is cut into panels that grow fourfold.
std::array<ByNode, kVixNodes> forward_covariance(double hurst, double expiry, const ByNode& lags) {
  std::array<ByNode, kVixNodes> covariance{};
  for (double near = 0; near < expiry;) {
    const double far = std::min(expiry, std::max(lags[0], 4 * near));
    for (const auto& [x, weight] : math::gauss_legendre<12>()) {
      ByNode kernel;
      for (int i = 0; i < kVixNodes; ++i) {
        kernel[i] = std::pow(lags[i] + near + x * (far - near), hurst - 0.5);
        for (int j = 0; j <= i; ++j)
          covariance[i][j] += 2 * hurst * weight * (far - near) * kernel[i] * kernel[j];
      }
    }
    near = far;
  }
  return covariance;
}

VixLaw vix_law(const RoughBergomi& model, double expiry, double window) {
  // Without pivots the factor is smooth in H. The nugget keeps rounding from ending it.
  const auto covariance =
      forward_covariance(law::workable(model.hurst()), expiry, vix_lags(window));
  const math::Cholesky root(
      kVixNodes, [&](int i, int j) { return covariance[i][j] * (i == j ? 1 + 1e-11 : 1); });
  VixLaw law = steady_vix(model.xi(), expiry, window);
  for (int i = 0; i < kVixNodes; ++i) {
    law.shifts[i] = -model.eta() * model.eta() * covariance[i][i] / (2 * math::kLogTwo);
    for (int j = 0; j <= i; ++j) law.factor[i][j] = model.eta() * root.at(i, j) / math::kLogTwo;
  }
  return law;
}

}  // namespace

// They are cubes of Gauss's nodes, since the forward curve is rough at the window's start.
ByNode vix_lags(double window) {
  ByNode lags;
  for (int i = 0; i < kVixNodes; ++i)
    lags[i] = window * std::pow(math::gauss_legendre<kVixNodes>()[i].x, 3);
  return lags;
}

VixLaw steady_vix(const ForwardVariance& xi, double expiry, double window) {
  const math::Rule& rule = math::gauss_legendre<kVixNodes>();
  std::vector<double> times;
  for (const double lag : vix_lags(window)) times.push_back(expiry + lag);
  const std::vector<double> at_nodes = xi.at(times);
  // A curve may have kinks and jumps, so a finer rule sets its mean.
  const double mean = curve_means(xi, {expiry, expiry + window})[0].variance;
  VixLaw law{};
  double total = 0;
  for (int i = 0; i < kVixNodes; ++i)
    total += law.weights[i] = rule[i].weight * rule[i].x * rule[i].x * at_nodes[i];
  for (double& weight : law.weights) weight *= mean / total;
  return law;
}

}  // namespace bergomi

void RoughBergomi::vix(Numbers expiries, const Draw& draw, AnyRows out, double window,
                       const Execution& execution) const {
  using namespace bergomi;
  const runtime::Sink sink = runtime::sink_of(out);
  const auto count = static_cast<std::int64_t>(expiries.count);
  runtime::check_threads(execution);
  runtime::check_batch(draw.first, draw.paths);
  runtime::Limit{"the number of expiries", 0, kMostVixTimes}.check(count);
  kExpiries.check(expiries);
  kWindow.check(window);
  runtime::check_out({sink, {}}, draw.paths, count);
  if (count == 0) return;
  std::vector<VixLaw> laws;
  runtime::parallel_for(count, {1, execution.poll}, [&](std::int64_t i) {
    laws.push_back(vix_law(*this, expiries.data[i], window));
  });
  const Execution team =
      runtime::fitted(execution, 30 * static_cast<double>(draw.paths) * static_cast<double>(count));
  runtime::parallel_ranges(draw.paths, kRowsInTask, team, [&](runtime::Range rows) {
    std::vector<double> draws(count * kRowsInTask);
    calls_for(precision_)
        .draw_vix(laws.data(), count, draw.key, draw.first + rows.start, draws.data());
    for (std::int64_t row = 0; row < rows.size(); ++row) {
      for (std::int64_t i = 0; i < count; ++i)
        put(sink, rows.start + row, i, draws[i * kRowsInTask + row]);
    }
  });
}

}  // namespace haarfbm
