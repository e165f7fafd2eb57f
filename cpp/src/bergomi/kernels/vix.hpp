#pragma once

#include "bergomi/kernel_table.hpp"
#include "chain/kernels/draw.hpp"
#include "simd/exponential.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// `known(i)` is the part of node i's exponent that does not come from these normals.
template <class Real, int kGroups, class Known>
HAARFBM_INLINE Tile<Real, kGroups> vix_of(const bergomi::VixLaw& law,
                                          const Chunk<Real, kGroups>& normals, const Known& known) {
  Tile<Real, kGroups> square{};
  for (int i = 0; i < bergomi::kVixNodes; ++i) {
    auto exponent = known(i) + static_cast<Real>(law.shifts[i]);
    for (int j = 0; j <= i; ++j)
      exponent = mul_add(static_cast<Real>(law.factor[i][j]), normals.get(j), exponent);
    square = mul_add(static_cast<Real>(law.weights[i]), power_of_two<Real>(exponent), square);
  }
  return square_root(square);
}

template <class Real>
void draw_vix(const bergomi::VixLaw* laws, std::int64_t count, std::uint64_t key,
              std::int64_t first_path, double* out) {
  constexpr int kRows = 2 * kLanesFor<Real>;
  alignas(64) double room[2 * chain::kMemories * kLanes];
  chain::Stretch stretch{};
  stretch.layout.normals = 1;
  stretch.state = {room, kRows, chain::kMemories, kLanesFor<Real>, sizeof(Real)};
  for (int row = 0; row < bergomi::kRowsInTask; row += kRows) {
    seed<Real>(stretch, {key, first_path + row, bergomi::kUseForVix});
    Chunk<Real, 2> normals;
    draw_chunk(0, bergomi::kVixNodes, TileState<Real, 2>(stretch.state, 0), normals);
    for (std::int64_t expiry = 0; expiry < count; ++expiry) {
      const auto vix = vix_of(laws[expiry], normals, [](int) { return Tile<Real, 2>{}; });
      for (int g = 0; g < 2; ++g) {
        store(out + expiry * bergomi::kRowsInTask + row + g * kLanesFor<Real>, vix.parts[g]);
      }
    }
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
