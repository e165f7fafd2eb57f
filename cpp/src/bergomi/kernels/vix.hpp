#pragma once

#include "bergomi/kernel_table.hpp"
#include "chain/kernels/draw.hpp"
#include "simd/exponential.hpp"

namespace haarfbm::HAARFBM_TARGET {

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
      const bergomi::VixLaw& law = laws[expiry];
      Tile<Real, 2> square{};
      for (int i = 0; i < bergomi::kVixNodes; ++i) {
        auto exponent = Tile<Real, 2>{} + static_cast<Real>(law.shifts[i]);
        for (int j = 0; j <= i; ++j) {
          exponent = mul_add(static_cast<Real>(law.factor[i][j]), normals.get(j), exponent);
        }
        square = mul_add(static_cast<Real>(law.weights[i]), power_of_two<Real>(exponent), square);
      }
      for (int g = 0; g < 2; ++g) {
        store(out + expiry * bergomi::kRowsInTask + row + g * kLanesFor<Real>,
              square_root(square.parts[g]));
      }
    }
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
