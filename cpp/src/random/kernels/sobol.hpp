// Normals from scrambled Sobol points. They are floats in either precision, so both see the same.
#pragma once

#include "random/kernels/normals.hpp"
#include "random/sobol.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// The normal's quantile at (bits + 1/2) / 2^32, to within 5e-6. The coefficients come from
/// scripts/chebyshev-fits.
template <int kCount>
HAARFBM_INLINE Pack<Singles, kCount> normal_quantile(const Pack<SingleWords, kCount>& bits) {
  constexpr float kLogarithm[] = {1.44269499F,  -0.721352931F, 0.480916708F, -0.360225182F,
                                  0.287288882F, -0.249271822F, 0.232652579F, -0.142759734F};
  constexpr float kQuantile[] = {
      3.71314036F,      1.57418421F,      -0.111519501F,   0.0229483135F,   0.00692573949F,
      -0.0137278671F,   0.0110962669F,    -0.00409982239F, -0.00161351254F, 0.0020100805F,
      -0.000286521596F, -0.000235718806F, 6.80679095e-05F};
  constexpr std::uint32_t kRootHalf = 0x3F3504F3;
  const auto to_floats = [](SingleIndices x) { return __builtin_convertvector(x, Singles); };
  const auto from_end = [&](SingleWords x) {
    return to_floats(SingleIndices(x) ^ (SingleIndices(x) >> 31));
  };
  const auto tails = mul_add(each(from_end, bits), 0x1p-31F, 0x1p-32F);
  const auto shifted = bits_of(tails * (2.F - tails)) - kRootHalf;
  const auto excess = from_bits((shifted & 0x7FFFFFU) + kRootHalf) - 1.F;
  const auto exponent =
      each([&](SingleWords x) { return to_floats(SingleIndices(x) >> 23); }, shifted);
  const auto depth = square_root(9.F - mul_add(excess, polynomial(excess, kLogarithm), exponent));
  const auto lower = (tails - 1.F) * polynomial(depth - 4.5F, kQuantile);
  return from_bits(bits_of(lower) ^ (bits & 0x80000000U));
}

/// Goes through a run of points, kCount vectors at a time. Each dimension is multiplied by a random
/// power series over the field of two elements, and shifted: Tezuka and Faure's scrambling.
template <int kCount>
class SobolNormals {
 public:
  SobolNormals(const random::Points& points, int dimensions)
      : bits_(dimensions),
        carries_(static_cast<std::size_t>(dimensions) * random::kNetBits),
        next_(static_cast<std::uint32_t>(points.first % (1 << random::kNetBits))),
        dimensions_(dimensions) {
    const Philox philox(points.key);
    const auto net = static_cast<std::uint64_t>(points.first >> random::kNetBits);
    const Words label =
        Words{} + (points.family | tag_of(random::Stream::root, random::kSeedLevel));
    const int digits = 32 - __builtin_clz(next_ + points.count - 1);
    for (int first = 0; first < dimensions; first += kLanes) {
      Counter<Pack<Words, 1>> counter;
      const auto cells = Words(lane_numbers<Indices>() + first) << 8 | points.scrambling;
      set_counter(counter, 0, cells | net << 32, label, 0);
      const auto words = philox(counter);
      for (int lane = 0; lane < kLanes; ++lane)
        scramble(first + lane, digits, words.low.parts[0][lane], words.high.parts[0][lane]);
    }
  }

  /// Hands `put` each dimension, and its normals.
  template <class Put>
  HAARFBM_INLINE void draw(const Put& put) {
    next_ += kPoints;
    const int carry = least(__builtin_ctz(next_), random::kNetBits - 1);
    for (int dimension = 0; dimension < dimensions_; ++dimension) {
      put(dimension, normal_quantile(bits_[dimension]));
      bits_[dimension] = bits_[dimension] ^ carries_[carry * dimensions_ + dimension];
    }
  }

 private:
  static constexpr int kPoints = kCount * kLanesFor<float>;

  void scramble(int dimension, int digits, std::uint64_t series_and_shift, std::uint64_t spare) {
    const std::uint32_t* tabled =
        dimension < random::kSobolDimensions ? random::sobol_directions().of[dimension] : nullptr;
    const auto series = static_cast<std::uint32_t>(series_and_shift >> 32) | 0x80000000U;
    std::uint32_t points[kPoints] = {static_cast<std::uint32_t>(series_and_shift)};
    std::uint32_t start = 0;
    std::uint32_t carry = 0;
    for (int k = 0; k < random::kNetBits; ++k) {
      const auto plain =
          tabled != nullptr ? tabled[k] : static_cast<std::uint32_t>((spare | 1) << (31 - k));
      std::uint32_t direction = 0;
      for (std::uint32_t rest = k < digits ? plain : 0; rest != 0; rest &= rest - 1)
        direction ^= series >> (31 - __builtin_ctz(rest));
      if (const int half = 1 << k; half < kPoints) {
        for (int i = 0; i < half; ++i) points[half + i] = points[i] ^ direction;
      } else {
        carries_[k * dimensions_ + dimension] = carry ^= direction;
        start ^= (next_ >> k & 1) * direction;
      }
    }
    std::memcpy(&bits_[dimension], points, sizeof points);
    bits_[dimension] = bits_[dimension] ^ start;
  }

  Scratch<Pack<SingleWords, kCount>> bits_;
  Scratch<std::uint32_t> carries_;  // what changes where the count carries into each digit
  std::uint32_t next_;
  int dimensions_;
};

}  // namespace haarfbm::HAARFBM_TARGET
