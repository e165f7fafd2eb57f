#include "series/distant_past.hpp"

#include <algorithm>
#include <cmath>

#include "law/volterra/exact_tail.hpp"
#include "math/legendre.hpp"

namespace haarfbm::series {
namespace {

using Row = math::Vector<kOrder>;

/// The integral of distant_kernel from 0 to x.
double distant_integral(const law::Hurst& hurst, double t, double x) {
  if (x == 0 || hurst.a == 0) return 0;
  return t * x - std::pow(x, -hurst.a) * law::power_1p_minus_1(t * x, hurst.p) / hurst.p;
}

}  // namespace

// The constant t has no effect on a step function of mean 0; it makes the kernel 0 at H = 1/2.
double distant_kernel(const law::Hurst& hurst, double t, double x) {
  const double y = t * x;
  const double rise = law::power_1p_minus_1(y, hurst.a);
  const double mean_power =
      y > 0 ? (1 + (1 + y) * rise / y) / hurst.p : 1;  // of (1 + s)^a on [0, y]
  return t - t * std::pow(x, -hurst.a) * (1 + rise - hurst.a * mean_power);
}

DistantPast DistantPast::from_steps(const law::Hurst& hurst, std::int64_t steps) {
  const double step = 1 / static_cast<double>(steps);
  DistantPast past;
  past.blocks_.push_back(math::expand<kOrder>([&](double t) {
    Row row;
    double before = 0;
    for (int i = 0; i < kOrder; ++i) {
      const double integral = distant_integral(hurst, t, (i + 1) * step);
      row[i] = (integral - before) / std::sqrt(step);
      before = integral;
    }
    return row;
  }));
  const math::Rule& rule = math::gauss_legendre<kOrder>();
  for (std::int64_t start = kOrder; start < steps; start *= 2) {
    const double width = static_cast<double>(start) * step;
    past.blocks_.push_back(math::expand<kOrder>([&](double t) {
      Row values;
      for (int i = 0; i < kOrder; ++i)
        values[i] = distant_kernel(hurst, t, width * (1 + rule[i].x));
      Row row;
      for (int n = 0; n < kOrder; ++n) {
        row[n] = std::sqrt(width) * math::dot(math::analysis()[n], values);
      }
      return row;
    }));
  }
  return past;
}

DistantPast DistantPast::from_exact_tail(const law::Hurst& hurst) {
  const law::ExactTail tail(hurst);
  DistantPast past;
  past.blocks_.push_back(math::expand<kOrder>([&](double t) {
    return math::joined(tail(t), math::Vector<kOrder - random::kTailNormals>{});
  }));
  return past;
}

Row DistantPast::operator()(const std::vector<Expansion>& inputs) const {
  Row coefficients{};
  for (std::size_t block = 0; block < blocks_.size(); ++block) {
    Row input;
    std::copy_n(inputs[block].of, kOrder, input.begin());
    for (int i = 0; i < kOrder; ++i) coefficients[i] += math::dot(blocks_[block][i], input);
  }
  return coefficients;
}

}  // namespace haarfbm::series
