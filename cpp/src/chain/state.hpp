// All that a batch of paths carries from one step to the next.
#pragma once

#include <cstdint>

namespace haarfbm::chain {

/// Paths go in groups, one to a lane. A group has these vectors, then one for each memory.
enum Slot : std::uint8_t { kScale = 0, kValue = 1, kBrownianValue = 2, kStream = 3, kMemories = 6 };
/// With one H a path, a variance comes after the memories, and then these for each of them.
enum OwnSlot : std::uint8_t { kDecay, kForward, kBackward, kOwnSlots };

/// The place of a row's number in vector `index` of its group, whose vectors are `count`.
inline std::int64_t in_lane(std::int64_t row, std::int64_t index, std::int64_t count, int lanes) {
  return (row / lanes * count + index) * lanes + row % lanes;
}

/// A view. Kernels read it through TileState, since they may call none of these functions.
struct State {
  /// The paths and the idle lanes beside the last of them.
  std::int64_t rows() const { return (paths + lanes - 1) / lanes * lanes; }
  std::int64_t size() const { return rows() * slots; }
  double& at(std::int64_t row, int slot) const { return data[in_lane(row, slot, slots, lanes)]; }
  /// `first` begins a group.
  State part(std::int64_t first, std::int64_t count) const {
    return {data + first * slots, count, slots, lanes};
  }

  double* data;  ///< aligned to 64 bytes
  std::int64_t paths;
  int slots;  ///< vectors in a group
  int lanes;
};

}  // namespace haarfbm::chain
