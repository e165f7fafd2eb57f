// A stream of normals for each lane. The bits are SFC64's for doubles and SFC32's for floats
// (Doty-Humphrey, in PractRand), which take nine instructions a word. Philox seeds them.
#pragma once

#include <cstdint>

#include "random/kernels/normals.hpp"

namespace haarfbm::HAARFBM_TARGET {

HAARFBM_INLINE std::uint64_t rotate_left_24(std::uint64_t x) { return x << 24 | x >> 40; }
template <int kCount>
HAARFBM_INLINE auto rotate_left_24(const Pack<Words, kCount>& x) {
  return each([](Words part) { return rotate_left_24(part); }, x);
}

template <class Word, class Real = double>
struct Sfc {
  /// `counter` is 1 for the first output, and one more for each after it.
  template <class Count>
  HAARFBM_INLINE Word next(Count counter) {
    constexpr bool kIsWide = std::is_same_v<Real, double>;
    const Word output = a + b + counter;
    a = b ^ (b >> (kIsWide ? 11 : 9));
    b = c + (c << 3);
    if constexpr (kIsWide) {
      c = rotate_left_24(c) + output;
    } else {
      c = (c << 21 | c >> 11) + output;
    }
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
  X ratio;          ///< for the mantissa m of u: (m - 1) / (m + 1), or in floats m - 1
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

template <int kCount, class X = Pack<Reals, kCount>>
HAARFBM_INLINE NormalPair<X> finish_pair(const BegunPair<Pack<Reals, kCount>>& pair) {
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

/// In floats, u = (31 bits + 1/2) / 2^31, so that |z| < 6.67.
template <int kCount>
HAARFBM_INLINE BegunPair<Pack<Singles, kCount>> begin_pair(
    const Block<Pack<SingleWords, kCount>>& bits) {
  constexpr std::uint32_t kRootHalf = 0x3F3504F3;
  const auto to_floats = [](SingleIndices x) { return __builtin_convertvector(x, Singles); };
  const auto u =
      each([&](SingleWords x) { return to_floats(SingleIndices(x >> 1)) + 0.5F; }, bits.low);
  const auto shifted = bits_of(u) - (kRootHalf + (31U << 23));
  return {from_bits((shifted & 0x7FFFFFU) + kRootHalf) - 1.0F,
          each([&](SingleWords x) { return -to_floats(SingleIndices(x) >> 23); }, shifted),
          from_bits(bits.high)};
}

/// To within 2e-5 of the radius, and 1e-6 in the variance.
template <int kCount, class X = Pack<Singles, kCount>>
HAARFBM_INLINE NormalPair<X> finish_pair(const BegunPair<Pack<Singles, kCount>>& pair) {
  constexpr float kLog[] = {-1.44270044F, 0.721195752F,  -0.479925573F,
                            0.366925771F, -0.316898187F, 0.202289264F};
  constexpr float kSine[] = {3.69893985F, -6.08415534F, 2.99533135F, -0.658684377F};
  constexpr float kCosine[] = {1.17740202F, -5.80926018F, 4.75816391F, -1.43872024F};
  const X length =
      square_root(mul_add(pair.ratio, polynomial(pair.ratio, kLog), pair.less_exponent));
  const auto angle_bits = bits_of(pair.angle_bits);
  const X half_turns = from_bits((angle_bits & 0x7FFFFFU) | 0x3F800000U) - 1.5F;
  const X square = half_turns * half_turns;
  const X radius = from_bits(bits_of(length) ^ (angle_bits & 0x80000000U));
  return {radius * polynomial(square, kCosine), radius * (half_turns * polynomial(square, kSine))};
}

/// Stream number `use` of each lane's path.
inline Sfc<Words> seeded_stream(const Philox& philox, Words paths, std::uint64_t use) {
  Counter<Pack<Words, 2>> counter;
  const Words label = paths | tag_of(random::Stream::fresh, random::kSeedLevel);
  for (int pair = 0; pair < 2; ++pair) set_counter(counter, pair, Words{} + use, label, pair);
  const auto bits = philox(counter);
  return {bits.low.parts[0], bits.high.parts[0], bits.low.parts[1]};
}

/// The three words that start the streams of a vector of paths, from `first_path` on and `stride`
/// apart.
template <class Real>
void seed_streams(const Philox& philox, std::int64_t first_path, std::int64_t stride,
                  std::uint64_t use, VectorOf<Real> (&words)[3]) {
  using Word = std::conditional_t<std::is_same_v<Real, float>, std::uint32_t, std::uint64_t>;
  Word lanes[3][kLanesFor<Real>];
  for (int first = 0; first < kLanesFor<Real>; first += kLanes) {
    const auto paths = Words((lane_numbers<Indices>() + first) * stride + first_path);
    const Sfc<Words> stream = seeded_stream(philox, paths, use);
    for (int lane = 0; lane < kLanes; ++lane) {
      lanes[0][first + lane] = static_cast<Word>(stream.a[lane]);
      lanes[1][first + lane] = static_cast<Word>(stream.b[lane]);
      lanes[2][first + lane] = static_cast<Word>(stream.c[lane]);
    }
  }
  std::memcpy(&words, lanes, sizeof words);
}

}  // namespace haarfbm::HAARFBM_TARGET
