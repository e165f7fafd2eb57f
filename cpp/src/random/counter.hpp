// Where each normal lives in Philox's 128-bit counter. This is format version 1: see
// docs/format.md before changing a bit of it.
//
//   bits   0..63    cell, in two's complement
//         64..111   path index
//        112..114   pair: the block gives the normals 2 pair and 2 pair + 1
//        115..116   stream
//        117..127   level
#pragma once

#include <cstdint>

namespace haarfbm::random {

enum class Stream : std::uint8_t {
  fresh = 0,   ///< what splitting a cell adds
  root = 1,    ///< the states of cells 0 and -1 of level 0
  tail = 2,    ///< the past before -1
  series = 3,  ///< HaarSeries: the level is the part, 0 for the exact tail, and the cell is n / 2
};

inline constexpr int kPairShift = 48;  // within the counter's upper 64 bits
inline constexpr int kStreamShift = 51;
inline constexpr int kLevelShift = 53;

/// No tree is this deep. The sampler seeds its streams here, which is no part of the format.
inline constexpr int kSeedLevel = 2047;

/// In the root stream, the errors of observations. The cell is the bits of the time.
inline constexpr int kErrorLevel = 1;

inline constexpr int kTailNormals = 10;

}  // namespace haarfbm::random
