// The radius of Box-Muller, sqrt(-2 log u), for 2^-53 <= u < 1. Good to 2e-15, relative.
#pragma once

#include "math/constants.hpp"
#include "simd/elementary.hpp"

namespace haarfbm::HAARFBM_TARGET {

#if HAARFBM_LANES == 8

// On Intel's cores, one division and one square root of eight lanes take longer than all of
// Philox. AVX-512 has the instructions to do without both.

/// Each sixteenth of [1, 2) has a factor that brings a mantissa within 1/32 of 1. The last is 1/2,
/// which cancels the exponent exactly where u is near 1.
inline Reals factor_for(Words sixteenth) {
  static constexpr double kFactors[] = {32. / 33, 32. / 35, 32. / 37, 32. / 39, 32. / 41, 32. / 43,
                                        32. / 45, 32. / 47, 32. / 49, 32. / 51, 32. / 53, 32. / 55,
                                        32. / 57, 32. / 59, 32. / 61, 0.5};
  return look_up(kFactors, sixteenth);
}

inline Reals twice_log_of_factor_for(Words sixteenth) {
  static constexpr double kTwiceLogs[] = {
      -0.06154331733350732, -0.17922431737937433, -0.29036401968899567, -0.39565148665983985,
      -0.4956723278091624,  -0.5909284257876718,  -0.6818531739411864,  -0.7688233978206641,
      -0.8521687906218003,  -0.9321794598491985,  -1.0091120215047906,  -1.0831945648654888,
      -1.1546307300696472,  -1.2236030822119859,  -1.2902759227471694,  -2 * math::kLogTwo};
  return look_up(kTwiceLogs, sixteenth);
}

template <class X>
HAARFBM_INLINE X minus_twice_log(const X& u) {
  // -2 log(1 + rest) / rest, for |rest| <= 1/32.
  constexpr double kOverRest[] = {-1.9999999999999984, 0.9999999999999986,   -0.6666666667184883,
                                  0.5000000000466408,  -0.39999973470905953, 0.3333330945651252,
                                  -0.2861487907953144, 0.2503910625335326};
  const auto sixteenth = bits_of(u) >> 48;
  const X rest = mul_add(each(mantissa_of, u), each(factor_for, sixteenth), -1.0);
  const X coarse =
      mul_add(each(exponent_of, u), -2 * math::kLogTwo, each(twice_log_of_factor_for, sixteenth));
  return mul_add(rest, polynomial(rest, kOverRest), coarse);
}

template <class X>
HAARFBM_INLINE X radius_from(const X& u) {
  constexpr double kOverExcess[] = {-0.5, 0.375, -0.3125};  // (1 + excess)^(-1/2) - 1
  const X square = minus_twice_log(u);
  const X inverse = each(rough_inverse_root, square);
  const X rough = square * inverse;
  const X excess = mul_add(rough, inverse, -1.0);
  return mul_add(rough * excess, polynomial(excess, kOverExcess), rough);
}

#else

template <class X>
HAARFBM_INLINE X radius_from(const X& u) {
  return square_root(log2(u) * (-2 * math::kLogTwo));
}

#endif

}  // namespace haarfbm::HAARFBM_TARGET
