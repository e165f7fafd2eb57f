// A stream of normals for each lane. The bits are SFC64's (Doty-Humphrey, in PractRand), which
// passes BigCrush at a tenth of Philox's cost. Its 192 bits of state are seeded from Philox.
#pragma once

#include <cstdint>

#include "random/kernels/normals.hpp"

namespace haarfbm::HAARFBM_TARGET {

template <class Word>
struct Sfc64 {
  /// `counter` is 1 for the first output, and one more for each after it.
  HAARFBM_INLINE Word next(Words counter) {
    const Word output = a + b + counter;
    a = b ^ (b >> 11);
    b = c + (c << 3);
    c = each([](Words x) { return rotate_left_24(x); }, c) + output;
    return output;
  }

  Word a;
  Word b;
  Word c;
};

/// Stream number `use` of each lane's path.
inline Sfc64<Words> seeded_stream(const Philox& philox, Words paths, int use) {
  Counter<Pack<Words, 2>> counter;
  const Words label = paths | tag_of(random::Stream::fresh, random::kSeedLevel);
  for (int pair = 0; pair < 2; ++pair) set_counter(counter, pair, Words{} + use, label, pair);
  const auto bits = philox(counter);
  return {bits.low.parts[0], bits.high.parts[0], bits.low.parts[1]};
}

}  // namespace haarfbm::HAARFBM_TARGET
