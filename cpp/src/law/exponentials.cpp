#include "law/exponentials.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "math/rational_gauss.hpp"

namespace haarfbm::law {
namespace {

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

Lattice power_lattice(double factor, double power, double slowest, double fastest) {
  const double rate_ratio = std::exp(-kSpacing);
  const double mass_ratio = std::exp(power * kSpacing);
  Term term{fastest, kSpacing * factor * std::pow(fastest, -power)};
  Lattice lattice;
  lattice.nugget = term.mass / std::expm1(power * kSpacing);
  lattice.terms.reserve(static_cast<std::size_t>(std::log(fastest / slowest) / kSpacing) + 2);
  for (; term.rate > slowest; term = {term.rate * rate_ratio, term.mass * mass_ratio}) {
    lattice.terms.push_back(term);
  }
  // One term for the rest keeps their sums of mass rate^2 and of mass rate^3.
  const double share = -std::expm1((power - 2) * kSpacing);
  const double slower = share / -std::expm1((power - 3) * kSpacing);
  lattice.terms.push_back({term.rate * slower, term.mass / (share * slower * slower)});
  return lattice;
}

double rate_of(const Memory& memory) { return -std::log1p(-std::min(memory.loss, 1 - 0x1p-53)); }

std::vector<Memory> thinned(const std::vector<Memory>& memories, double length, int count) {
  math::Rule measure;  // in the variable tanh(rate / 2)
  measure.reserve(memories.size());
  double total = 0;
  for (const auto& [loss, mass] : memories) {
    measure.push_back({loss / (2 - loss), std::abs(mass)});
    total += mass;
  }
  if (total == 0) return {};
  std::vector<Memory> few;
  few.reserve(count + 1);
  for (const auto& [x, mass] : math::rational_gauss(measure, poles_for(length, count))) {
    few.push_back({2 * x / (1 + x), std::copysign(mass, total)});
  }
  return few;
}

double workable(double hurst) { return std::clamp(hurst, 1e-20, 1 - 1e-10); }

}  // namespace haarfbm::law
