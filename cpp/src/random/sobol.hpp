// Sobol's points, scrambled. They are no part of the stored format.
#pragma once

#include <cstdint>

namespace haarfbm::random {

/// A net has 2^20 points. A longer sequence goes on with other nets, scrambled independently.
inline constexpr int kNetBits = 20;
/// Further dimensions get random direction numbers, which still stratify each of them.
inline constexpr int kSobolDimensions = 128;

/// As fractions of 2^32.
struct Directions {
  std::uint32_t of[kSobolDimensions][kNetBits];
};
const Directions& sobol_directions();

/// A run of one scrambling's points. Scramblings that differ in any of the first three are
/// independent.
struct Points {
  std::uint64_t key;
  std::int64_t family;  ///< below 2^48
  int scrambling;       ///< below 256
  std::int64_t first;
  int count;  ///< all within one net
};

}  // namespace haarfbm::random
