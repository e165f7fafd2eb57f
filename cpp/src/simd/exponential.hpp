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
  static constexpr double kEven[] = {1.0,
                                     0.24022650695910158,
                                     0.009618129107587256,
                                     0.00015403530463724353,
                                     1.3215432535912375e-06,
                                     7.074194297288521e-09};
  static constexpr double kOdd[] = {0.6931471805599462, 0.05550410866465167, 0.0013333558200794592,
                                    1.5252672924850737e-05, 1.0205905413765595e-07};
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
  static constexpr float kEven[] = {1.0F, 0.240226512F, 0.00961802561F, 0.000154697292F};
  static constexpr float kOdd[] = {0.693147188F, 0.0555035711F, 0.00133908634F};
  static constexpr float kTail[] = {0.188821283F,   0.303945362F,   0.387137457F,
                                    0.373203258F,   0.241583326F,   0.0579553887F,
                                    -0.0556324772F, -0.0386717338F, 0.00830454092F};
};

template <class X>
struct Powers {
  X up;
  X down;
};

/// `factor` times 2^x and 2^-x, with x held within the range. They share all but a few operations.
template <class Real, class X>
HAARFBM_INLINE Powers<X> powers_of_two(const X& unbounded, Real factor) {
  using Fit = Fits<Real>;
  const X x = each(
      [](auto part) { return least(greatest(part, spread(-Fit::kRange)), spread(Fit::kRange)); },
      unbounded);
  const X rounded = x + Fit::kRounder;
  const X rest = x - (rounded - Fit::kRounder);
  const X square = rest * rest;
  const X even = polynomial(square, Fit::kEven);
  const X odd = polynomial(square, Fit::kOdd);
  const auto whole = bits_of(rounded) << Fit::kMantissaBits;
  const auto one = bits_of(spread(Real{1}));
  return {mul_add(rest, odd, even) * (from_bits(whole) * factor),
          mul_add(each([](auto part) { return -part; }, rest), odd, even) *
              (from_bits((one + one) - whole) * factor)};
}

/// 2^x, or 0 below the range, since subnormal numbers are slow.
template <class Real, class X>
HAARFBM_INLINE X power_of_two(const X& x) {
  return each([](auto exponent,
                 auto power) { return exponent > -Fits<Real>::kRange ? power : VectorOf<Real>{}; },
              x, powers_of_two(x, Real{1}).up);
}

/// The chance that a normal exceeds d >= 0, over exp(-d^2 / 2), given t = 4 / (4 + d).
template <class Real, class X>
HAARFBM_INLINE X scaled_tail(const X& t) {
  return t * polynomial(t - Real{0.5}, Fits<Real>::kTail);
}

}  // namespace haarfbm::HAARFBM_TARGET
