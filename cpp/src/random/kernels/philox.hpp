// Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011), one block in each 64-bit lane.
#pragma once

#include <cstdint>

#include "simd/pack.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// Only the low 32 bits of each lane count. The words are kept apart so that the compiler sees
/// which of them a pack's blocks share, and does their part of the first rounds once.
template <class Word>
struct Counter {
  Word words[4];
};

/// The output's words 0 and 1, then 2 and 3. The earlier word of each half is in the high bits,
/// where the last multiplication leaves it.
template <class Half>
struct Block {
  Half low;
  Half high;
};

class Philox {
 public:
  explicit Philox(std::uint64_t key) {
    for (int round = 0; round < kRounds; ++round) {
      keys_[round][0] = (key + round * std::uint64_t{0x9E3779B9}) & 0xFFFFFFFF;
      keys_[round][1] = ((key >> 32) + round * std::uint64_t{0xBB67AE85}) & 0xFFFFFFFF;
    }
  }

  template <class Half>
  HAARFBM_INLINE Block<Half> operator()(const Counter<Half>& counter) const {
    return after<kRounds>(counter);
  }

  /// Seven rounds are the fewest that its authors found to pass BigCrush.
  template <int kCount, class Half>
  HAARFBM_INLINE Block<Half> after(const Counter<Half>& counter) const {
    Half word0 = counter.words[0];
    Half word1 = counter.words[1];
    Half word2 = counter.words[2];
    Half word3 = counter.words[3];
    HAARFBM_UNROLL
    for (int round = 0; round < kCount - 1; ++round) {
      const Half product0 = multiply(word0, kMultiplier0);
      const Half product2 = multiply(word2, kMultiplier2);
      word0 = (product2 >> 32) ^ (word1 ^ keys_[round][0]);
      word2 = (product0 >> 32) ^ (word3 ^ keys_[round][1]);
      word1 = product2;
      word3 = product0;
    }
    return {multiply(word2, kMultiplier2) ^ ((word1 ^ keys_[kCount - 1][0]) << 32),
            multiply(word0, kMultiplier0) ^ ((word3 ^ keys_[kCount - 1][1]) << 32)};
  }

 private:
  static constexpr int kRounds = 10;
  static constexpr std::uint64_t kMultiplier0 = 0xD2511F53;
  static constexpr std::uint64_t kMultiplier2 = 0xCD9E8D57;

  template <class Half>
  static HAARFBM_INLINE Half multiply(const Half& words, std::uint64_t multiplier) {
    return each([=](Words x) { return multiply_low_halves(x, Words{} + multiplier); }, words);
  }

  std::uint64_t keys_[kRounds][2];
};

}  // namespace haarfbm::HAARFBM_TARGET
