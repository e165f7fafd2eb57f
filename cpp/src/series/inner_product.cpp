#include "series/inner_product.hpp"
#include "runtime/checks/times.hpp"

#include <algorithm>
#include <cmath>

#include <haarfbm/haar_series.hpp>

#include "math/constants.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm {
namespace series {
namespace {

using law::Hurst;
using law::power_1p_minus_1;

constexpr double kNegligible = 1e-18;

int level_of(std::int64_t n) { return 63 - __builtin_clzll(n); }

double next_binomial(double entry, int i, double a) { return entry * (a - 1 - i) / (i + 3); }

/// The sum over i of Binomials::entries[i] * term(i), where the terms fall like ratio^i.
template <class Term>
double binomial_sum(double a, double ratio, const Term& term) {
  double sum = 0;
  double entry = 0.5;
  double size = 1;
  for (int i = 0; size > kNegligible; ++i) {
    sum += entry * term(i);
    entry = next_binomial(entry, i, a);
    size *= ratio;
  }
  return sum;
}

/// ((x + 1)^p - 2 x^p + (x - 1)^p) / p for x >= 3.
double far_difference(const Hurst& hurst, double x) {
  double power = 2 * hurst.a * std::pow(x, hurst.a - 1) * x;
  return binomial_sum(hurst.a, 1 / x, [&](int i) {
    power /= x;
    return i % 2 == 0 ? power : 0;
  });
}

// Below, lengths count half-widths: the cell is [middle - 1, middle + 1] and the time is tau.

double part_1(const Hurst& hurst, double tau, double middle) {
  const double past_left = tau - (middle - 1);
  const double past_middle = tau - middle;
  const double past_right = tau - (middle + 1);
  if (past_left <= 0) return 0;
  if (past_middle <= 0) return std::pow(past_left, hurst.p) / hurst.p;
  if (past_middle >= 3) return far_difference(hurst, past_middle);
  const double curved = hurst.u_g(past_left) - 2 * hurst.u_g(past_middle) + hurst.u_g(past_right);
  return (std::max(-past_right, 0.0) + hurst.a * curved) / hurst.p;
}

/// (u g(u) at base + tau) less (u g(u) at base).
double rise_of_u_g(const Hurst& hurst, double base, double tau) {
  return tau * hurst.g(base + tau) + std::pow(base, hurst.p) * hurst.g_1p(tau / base);
}

double part_2(const Hurst& hurst, double tau, double middle) {
  const double a = hurst.a;
  if (middle == 1) {
    if (tau >= 2) return a * hurst.u_g(2) / hurst.p - far_difference(hurst, tau + 1);
    const double ends = rise_of_u_g(hurst, 2, tau) + hurst.u_g(tau);
    return -a * (ends - 2 * rise_of_u_g(hurst, 1, tau)) / hurst.p;
  }
  double rise = power_1p_minus_1(tau / middle, a - 1);  // (1 + tau / middle)^(a - 1 - i) - 1
  double power = -2 * a * std::pow(middle, a - 1);
  return binomial_sum(a, 1 / middle, [&](int i) {
    const double term = i % 2 == 0 ? power * rise : 0;
    rise = (rise * middle - tau) / (middle + tau);
    power /= middle;
    return term;
  });
}

/// (((1 + y)^p - 1) / (p y) - 1) / a, to an absolute rounding error.
double past_curvature(const Hurst& hurst, double y) {
  return y < kNegligible ? 0 : ((1 + y) * hurst.g_1p(y) / y - 1) / hurst.p;
}

/// Here `tau` is t times the half-width, since part 3 runs in inverted time.
double part_3(const Hurst& hurst, double tau, double middle) {
  const double a = hurst.a;
  if (middle == 1) {
    const double shrink = hurst.g(0.5);
    return 2 * tau *
           (shrink + (1 + a * shrink) * past_curvature(hurst, 2 * tau) -
            past_curvature(hurst, tau));
  }
  const double y = tau * middle;
  double rise = power_1p_minus_1(y, a - 1);
  double from_left = 1;
  double from_right = -1;
  return std::pow(middle, -hurst.p) * binomial_sum(a, 1 / (middle - 1), [&](int /*i*/) {
           from_left /= middle - 1;
           from_right /= -(middle + 1);
           const double term = (from_left + from_right) * rise;
           rise = (rise - y) / (1 + y);
           return term;
         });
}

double constant_term(int part, const Hurst& hurst, double t) {
  if (part == 1) return std::pow(t, hurst.p) / hurst.p;
  if (part == 2) return hurst.a * ((1 + t) * hurst.g_1p(t) - hurst.u_g(t)) / hurst.p;
  return -hurst.g_1p(t);
}

}  // namespace

Binomials binomials(const Hurst& hurst) {
  Binomials table{hurst.a, {0.5}};
  for (int i = 1; i < kBinomials; ++i) {
    table.entries[i] = next_binomial(table.entries[i - 1], i - 1, hurst.a);
  }
  return table;
}

double inner_product(int part, const Hurst& hurst, double t, std::int64_t n) {
  if (t == 0) return 0;
  if (n == 0) return constant_term(part, hurst, t);
  const int level = level_of(n);
  const auto cells = static_cast<double>(std::int64_t{1} << level);
  const double middle = 2 * (static_cast<double>(n) - cells) + 1;
  // 2^(j/2) h^p for parts 1 and 2, and 2^(j/2) h^-a for part 3.
  const double exponent = part == 3 ? hurst.h : -hurst.h;
  const double amplitude = math::kRootHalf * std::exp2((level + 1) * exponent);
  if (part == 1) return amplitude * part_1(hurst, 2 * cells * t, middle);
  if (part == 2) return amplitude * part_2(hurst, 2 * cells * t, middle);
  return amplitude * part_3(hurst, t / (2 * cells), middle);
}

void mend_near_terms(int part, const Hurst& hurst, double t, std::int64_t first, int count,
                     double* coefficients) {
  const auto mend = [&](std::int64_t n) {
    if (n >= first && n < first + count) coefficients[n - first] = inner_product(part, hurst, t, n);
  };
  mend(0);
  for (auto cells = std::int64_t{1} << level_of(first | 1); cells < first + count; cells *= 2) {
    const auto own = part == 1 ? static_cast<std::int64_t>(t * static_cast<double>(cells)) : 0;
    if (own < cells) mend(cells + own);
    if (own > 0) mend(cells + own - 1);
  }
}

}  // namespace series

double inner_product(int part, double hurst, double t, std::int64_t n) {
  runtime::kPart.check(part);
  const law::Hurst checked(runtime::check_hurst(hurst));
  return series::inner_product(part, checked, runtime::check_time(t, 1),
                               runtime::kTermIndex.check(n));
}

}  // namespace haarfbm
