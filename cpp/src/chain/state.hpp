// All that a batch of paths carries from one step to the next.
#pragma once

#include <cstdint>
#include <cstring>

namespace haarfbm::chain {

/// Paths go in groups, one to a lane. A group has these vectors, then one for each memory.
enum Slot : std::uint8_t {
  kScale = 0,
  kValue = 1,
  kBrownianValue = 2,
  kSpareNormal = 2,  ///< without the Brownian motion: a pair's second, after an odd number of steps
  kStream = 3,
  kMemories = 6,
};
/// With one H a path, a variance comes after the memories, and then these for each of them.
enum OwnSlot : std::uint8_t { kDecay, kForward, kBackward, kOwnSlots };

/// The place of a row's number in vector `index` of its group, whose vectors are `count`. The lanes
/// are a power of two.
inline std::int64_t in_lane(std::int64_t row, std::int64_t index, std::int64_t count, int lanes) {
  return (row & -lanes) * count + index * lanes + (row & (lanes - 1));
}

/// A view. Kernels read it through TileState, since they may call none of these functions.
struct State {
  /// The paths and the idle lanes beside the last of them.
  std::int64_t rows() const { return (paths + lanes - 1) & -lanes; }
  /// In doubles.
  std::int64_t size() const { return rows() * slots * width / 8; }
  /// For a state of doubles.
  double& at(std::int64_t row, int slot) const { return data[in_lane(row, slot, slots, lanes)]; }
  /// The `width` bytes of a number.
  char* bytes_at(std::int64_t row, int slot) const {
    return reinterpret_cast<char*>(data) + in_lane(row, slot, slots, lanes) * width;
  }
  double number_at(std::int64_t row, int slot) const {
    if (width == sizeof(double)) return at(row, slot);
    float number = 0;
    std::memcpy(&number, bytes_at(row, slot), sizeof number);
    return number;
  }
  void set(std::int64_t row, int slot, double number) const {
    if (width == sizeof(double)) {
      at(row, slot) = number;
    } else {
      const auto rounded = static_cast<float>(number);
      std::memcpy(bytes_at(row, slot), &rounded, sizeof rounded);
    }
  }
  /// `first` begins a group.
  State part(std::int64_t first, std::int64_t count) const {
    return {data + first * slots * width / 8, count, slots, lanes, width};
  }

  double* data;  ///< aligned to 64 bytes
  std::int64_t paths;
  int slots;  ///< vectors in a group
  int lanes;
  int width;  ///< of a number, in bytes
};

}  // namespace haarfbm::chain
