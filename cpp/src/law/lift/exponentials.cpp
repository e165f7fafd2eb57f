#include "law/lift/exponentials.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "math/rational_gauss.hpp"

namespace haarfbm::law {
namespace {

/// Where the spectrum is matched. A few real poles serve the longest lags. The others are
/// frequencies, spaced like Zolotarev's. The constants come from a search for the least error.
std::vector<std::complex<double>> poles_for(double length, int count, Detail detail) {
  const int real_count = std::min(detail == Detail::floats ? 4 : 6, count - 1);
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

Rungs Rungs::up_to(double rate) const {
  const double more = std::max(0.0, std::ceil(std::log(rate / fastest) / spacing));
  return {slowest, fastest * std::exp(more * spacing), spacing};
}

Lattice power_lattice(double factor, double power, const Rungs& rungs) {
  const auto [slowest, fastest, spacing] = rungs;
  const double rate_ratio = std::exp(-spacing);
  const double mass_ratio = std::exp(power * spacing);
  Term term{fastest, spacing * factor * std::pow(fastest, -power)};
  Lattice lattice;
  lattice.nugget = term.mass / std::expm1(power * spacing);
  lattice.terms.reserve(static_cast<std::size_t>(std::log(fastest / slowest) / spacing) + 2);
  const double white_share = -std::expm1((power - 1) * spacing) / 2;
  if (power > 1) lattice.white = term.mass * term.rate / white_share;
  for (; term.rate > slowest; term = {term.rate * rate_ratio, term.mass * mass_ratio}) {
    lattice.terms.push_back(term);
  }
  // One term for the rest keeps their sums of mass rate^2 and of mass rate^3.
  const double share = -std::expm1((power - 2) * spacing);
  const double slower = share / -std::expm1((power - 3) * spacing);
  lattice.terms.push_back({term.rate * slower, term.mass / (share * slower * slower)});
  if (power < 1) lattice.white = term.mass * term.rate * (1 / white_share - 2 / (share * slower));
  return lattice;
}

double loss_over(double loss, std::int64_t steps) {
  double total = 0;
  for (; steps > 0; steps /= 2, loss *= 2 - loss) {
    if (steps % 2 == 1) total += loss - total * loss;
  }
  return total;
}

double sum_over_pairs(const std::vector<Memory>& memories, std::int64_t steps) {
  const auto n = static_cast<double>(steps);
  double sum = 0;
  for (const auto& [exact_loss, mass] : memories) {
    const double loss = 1 - (1 - exact_loss);  // as the kernels' decay has it
    sum += n * loss < 1e-6 ? mass * n * (n - 1) / 2 * (1 - (n - 2) * loss / 3)
                           : mass * (n * loss - loss_over(loss, steps)) / (loss * loss);
  }
  return sum;
}

double rate_of(const Memory& memory) { return -std::log1p(-std::min(memory.loss, 1 - 0x1p-53)); }

std::vector<Memory> thinned(const std::vector<Memory>& memories, double length, int count,
                            Detail detail) {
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
  for (const auto& [x, mass] : math::rational_gauss(measure, poles_for(length, count, detail))) {
    few.push_back({2 * x / (1 + x), std::copysign(mass, total)});
  }
  return few;
}

double workable(double hurst) { return std::clamp(hurst, 1e-20, 1 - 1e-10); }

}  // namespace haarfbm::law
