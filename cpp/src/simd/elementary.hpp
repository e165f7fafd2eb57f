// Logarithm, power and sine on packs, good to about 2e-15. The coefficients are Chebyshev fits,
// lowest degree first.
#pragma once

#include <cstdint>

#include "simd/pack.hpp"

namespace haarfbm::HAARFBM_TARGET {

inline constexpr std::uint64_t kSignBit = std::uint64_t{1} << 63;
inline constexpr std::uint64_t kMantissaMask = (std::uint64_t{1} << 52) - 1;
inline constexpr std::uint64_t kExponentMask = std::uint64_t{0x7FF} << 52;
inline constexpr std::uint64_t kBitsOfOne = std::uint64_t{1023} << 52;
inline constexpr std::uint64_t kBitsOfRootHalf = 0x3FE6A09E667F3BCD;
inline constexpr std::uint64_t kBitsOfTwoTo52 = std::uint64_t{1023 + 52} << 52;

template <class X, class Real, int kTerms>
HAARFBM_INLINE X polynomial(const X& x, const Real (&coefficients)[kTerms]) {
  X sum = mul_add(x, coefficients[kTerms - 1], coefficients[kTerms - 2]);
  HAARFBM_UNROLL
  for (int i = kTerms - 3; i >= 0; --i) sum = mul_add(sum, x, coefficients[i]);
  return sum;
}

/// e + log2((1 + s) / (1 - s)) for |s| <= 3 - sqrt(8); `shifted` holds e as a double's exponent.
template <class X, class Bits>
HAARFBM_INLINE X log2_from_parts(const X& s, const Bits& shifted) {
  constexpr double kOverS[] = {2.885390081777927,  0.9617966939243345,  0.5770780172463286,
                               0.4121984020482752, 0.32061638813224547, 0.2614442493522915,
                               0.2429160853987535};
  const X exponent = from_bits((shifted >> 52) | kBitsOfTwoTo52) - (0x1p52 + 1023);
  return mul_add(s, polynomial(s * s, kOverS), exponent);
}

/// For normal, positive x.
template <class X>
HAARFBM_INLINE X log2(const X& x) {
  const auto shifted = bits_of(x) + (kBitsOfOne - kBitsOfRootHalf);
  const X mantissa = from_bits((shifted & kMantissaMask) + kBitsOfRootHalf);
  return log2_from_parts((mantissa - 1.0) / (mantissa + 1.0), shifted);
}

/// log2(1 + x) for x >= 0.
template <class X>
HAARFBM_INLINE X log2_1p(const X& x) {
  const auto shifted = bits_of(x + 1.0) + (kBitsOfOne - kBitsOfRootHalf);
  const X shrink = from_bits(2 * kBitsOfOne - (shifted & kExponentMask));
  const X excess = mul_add(x, shrink, shrink - 1.0);
  return log2_from_parts(excess / (excess + 2.0), shifted);
}

/// 2^x - less, for |x| < 1000. With `less` 1 it stays accurate near x = 0.
template <class X>
HAARFBM_INLINE X exp2_minus(const X& x, double less) {
  constexpr double kOverRest[] = {
      0.6931471805599453,     0.24022650695910097,   0.0555041086648216,    0.009618129107606888,
      0.0013333558146416936,  0.0001540353044173605, 1.525273382983612e-05, 1.321544258792169e-06,
      1.0178062445845774e-07, 7.072585949269223e-09, 4.4549605981865186e-10};
  constexpr double kRounder = 0x1.8p52 + 1023;  // leaves round(x), biased, in the lowest bits
  const X rounded = x + kRounder;
  const X rest = x - (rounded - kRounder);
  const X whole = from_bits(bits_of(rounded) << 52);
  return mul_add(whole * rest, polynomial(rest, kOverRest), whole - less);
}

template <class X>
HAARFBM_INLINE X power(const X& x, double exponent) {
  return exp2_minus(log2(x) * exponent, 0.0);
}

/// (1 + x)^exponent - 1 for x >= 0.
template <class X>
HAARFBM_INLINE X power_1p_minus_1(const X& x, double exponent) {
  return exp2_minus(log2_1p(x) * exponent, 1.0);
}

/// sin(pi x) for |x| <= 1/2.
template <class X>
HAARFBM_INLINE X sin_pi(const X& x) {
  constexpr double kOverX[] = {3.1415926535897927,    -5.1677127800497855,   2.5501640398618677,
                               -0.599264528825224,    0.08214587881631043,   -0.0073703643265304155,
                               0.0004659870158043378, -2.113362735205297e-05};
  return x * polynomial(x * x, kOverX);
}

/// cos(pi x) for |x| <= 1/2.
template <class X>
HAARFBM_INLINE X cos_pi(const X& x) {
  constexpr double kEven[] = {0.9999999999999981,    -4.934802200543686,    4.058712126333295,
                              -1.3352627661817635,   0.23533058831317874,   -0.025806531975921563,
                              0.0019278700526981333, -0.0001004164642205389};
  return polynomial(x * x, kEven);
}

}  // namespace haarfbm::HAARFBM_TARGET
