// A stream of normals for each lane. The bits are SFC64's (Doty-Humphrey, in PractRand), which
// passes BigCrush in nine instructions a word. Its 192 bits of state are seeded from Philox.
#pragma once

#include <cstdint>

#include "random/kernels/normals.hpp"

namespace haarfbm::HAARFBM_TARGET {

HAARFBM_INLINE std::uint64_t rotate_left_24(std::uint64_t x) { return x << 24 | x >> 40; }
template <int kCount>
HAARFBM_INLINE auto rotate_left_24(const Pack<Words, kCount>& x) {
  return each([](Words part) { return rotate_left_24(part); }, x);
}

template <class Word>
struct Sfc64 {
  /// `counter` is 1 for the first output, and one more for each after it.
  template <class Count>
  HAARFBM_INLINE Word next(Count counter) {
    const Word output = a + b + counter;
    a = b ^ (b >> 11);
    b = c + (c << 3);
    c = rotate_left_24(c) + output;
    return output;
  }

  Word a;
  Word b;
  Word c;
};

/// The transform of box_muller, to within 4e-11 of the radius, which saves a quarter of its
/// multiplications. It comes in two halves for two loops: as one chain of dependent steps, it is
/// too long for the processor to overlap with the next.
template <class X>
struct BegunPair {
  X ratio;          ///< (m - 1) / (m + 1) for the mantissa m of u
  X less_exponent;  ///< of u
  X angle_bits;
};

template <int kCount>
HAARFBM_INLINE BegunPair<Pack<Reals, kCount>> begin_pair(const Block<Pack<Words, kCount>>& bits) {
  const auto u = uniform_from(bits.low);
  const auto shifted = bits_of(u) + (kBitsOfOne - kBitsOfRootHalf);
  const auto mantissa = from_bits((shifted & kMantissaMask) + kBitsOfRootHalf);
  return {(mantissa - 1.0) / (mantissa + 1.0),
          (0x1p52 + 1023) - from_bits((shifted >> 52) | kBitsOfTwoTo52), from_bits(bits.high)};
}

template <class X>
HAARFBM_INLINE NormalPair<X> finish_pair(const BegunPair<X>& pair) {
  // Chebyshev fits. The first gives -log2 m, and the others include the factor sqrt(2 log 2).
  constexpr double kLog[] = {-2.885390081789987, -0.9617966734515485, -0.5770835660048659,
                             -0.41167376623771057, -0.3407120415619086};
  constexpr double kSine[] = {3.698942676934427,   -6.08451680251295,   3.002587849592021,
                              -0.7055655304365985, 0.09660690467811829, -0.008275195400400275};
  constexpr double kCosine[] = {1.1774100225145891,   -5.81028556970559,   4.7787683139194845,
                                -1.57215123267619,    0.27707452759120094, -0.030349293305051966,
                                0.0021664220047636048};
  const X length = square_root(
      mul_add(pair.ratio, polynomial(pair.ratio * pair.ratio, kLog), pair.less_exponent));
  const X half_turns = half_turns_from(bits_of(pair.angle_bits));
  const X square = half_turns * half_turns;
  const X cosine = polynomial(square, kCosine);
  const X sine = half_turns * polynomial(square, kSine);
  const X radius = with_sign_from(length, bits_of(pair.angle_bits));
  return {radius * cosine, radius * sine};
}

/// Stream number `use` of each lane's path.
inline Sfc64<Words> seeded_stream(const Philox& philox, Words paths, int use) {
  Counter<Pack<Words, 2>> counter;
  const Words label = paths | tag_of(random::Stream::fresh, random::kSeedLevel);
  for (int pair = 0; pair < 2; ++pair) set_counter(counter, pair, Words{} + use, label, pair);
  const auto bits = philox(counter);
  return {bits.low.parts[0], bits.high.parts[0], bits.low.parts[1]};
}

}  // namespace haarfbm::HAARFBM_TARGET
