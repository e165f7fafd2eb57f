// Powers of two and the normal's tail, in both precisions: to about 1e-12, or to a float's digits.
// The coefficients, lowest degree first, come from scripts/chebyshev-fits.
#pragma once

#include "simd/elementary.hpp"

namespace haarfbm::HAARFBM_TARGET {

template <class Real>
struct Fits;

template <>
struct Fits<double> {
  /// Of an exponent of two. Products of a few such powers are still normal numbers.
  static constexpr double kRange = 200;
  static constexpr int kMantissaBits = 52;
  static constexpr double kRounder = 0x1.8p52 + 1023;  ///< leaves round(x), biased, in the low bits
  static constexpr double kPower[] = {
      0.6931471805599453,    0.2402265069581299,     0.055504108664760424,
      0.009618129159402558,  0.0013333558179043112,  0.00015403455852453838,
      1.525268684626772e-05, 1.3255224878668817e-06, 1.0203121063391729e-07};
  static constexpr double kTail[] = {
      0.18882128260393788,   0.30394832097393243,  0.3871374007496016,     0.373043718233219,
      0.24158629813587926,   0.06032138116277073,  -0.05567499661027782,   -0.05218286425761732,
      0.00853193455958911,   0.029534860635647215, -0.0004592052527592325, -0.01763984285925871,
      0.0004954851173601731, 0.010509555596443837, -0.001416685048985156,  -0.004254132459335105,
      0.0010826723017154736};
};

template <>
struct Fits<float> {
  static constexpr float kRange = 60;
  static constexpr int kMantissaBits = 23;
  static constexpr float kRounder = 0x1.8p23F + 127;
  static constexpr float kPower[] = {0.693147188F,   0.240226508F,   0.0555035711F,
                                     0.00961808256F, 0.00133908634F, 0.000154531629F};
  static constexpr float kTail[] = {0.188821283F,   0.303945362F,   0.387137457F,
                                    0.373203258F,   0.241583326F,   0.0579553887F,
                                    -0.0556324772F, -0.0386717338F, 0.00830454092F};
};

/// 2^x, with x held within the range, since subnormal numbers are slow.
template <class Real, class X>
HAARFBM_INLINE X power_of_two(const X& unbounded) {
  using Fit = Fits<Real>;
  const X x = each(
      [](auto part) { return least(greatest(part, spread(-Fit::kRange)), spread(Fit::kRange)); },
      unbounded);
  const X rounded = x + Fit::kRounder;
  const X rest = x - (rounded - Fit::kRounder);
  const X whole = from_bits(bits_of(rounded) << Fit::kMantissaBits);
  return mul_add(whole * rest, polynomial(rest, Fit::kPower), whole);
}

/// The chance that a normal exceeds d >= 0, over exp(-d^2 / 2), given t = 4 / (4 + d).
template <class Real, class X>
HAARFBM_INLINE X scaled_tail(const X& t) {
  return t * polynomial(t - Real{0.5}, Fits<Real>::kTail);
}

}  // namespace haarfbm::HAARFBM_TARGET
