// One path by itself, with its memories and its pairs of normals across the lanes.
#pragma once

#include <cstdint>
#include <cstring>

#include "chain/kernels/tile.hpp"
#include "random/kernels/streams.hpp"

namespace haarfbm::HAARFBM_TARGET {

inline bool serves_alone(const chain::Stretch& stretch) {
  return stretch.is_alone && stretch.table != nullptr && stretch.layout.normals == 1 &&
         stretch.normals == nullptr && !stretch.is_mean;
}

/// The path lies in lane 0 of its state.
template <class Real>
class PathAlone {
 public:
  static constexpr int kMostSteps = 8 * kChunkSteps;

  explicit PathAlone(const chain::Stretch& stretch)
      : stretch_(stretch), vectors_(greatest(1, (stretch.layout.memories + kWidth - 1) / kWidth)) {
    Real memories[chain::kMostMemories];
    Word in_use[chain::kMostMemories];
    for (int j = 0; j < vectors_ * kWidth; ++j) {
      in_use[j] = j < stretch.layout.memories ? ~Word{} : 0;
      memories[j] = in_use[j] != 0 ? get<Real>(chain::kMemories + j) : 0;
    }
    std::memcpy(memories_, memories, vectors_ * sizeof(Vector));
    std::memcpy(in_use_, in_use, vectors_ * sizeof(Vector));
  }

  void put_memories_back() const {
    Real memories[chain::kMostMemories];
    std::memcpy(memories, memories_, vectors_ * sizeof(Vector));
    for (int j = 0; j < stretch_.layout.memories; ++j) set(chain::kMemories + j, memories[j]);
  }

  /// Those of draw_chunk. `normals` has room for two vectors more.
  void draw(std::int64_t first_step, int steps, Real* normals) const {
    const auto spares = static_cast<int>(first_step % 2);
    if (spares == 1) *normals++ = get<Real>(chain::kSpareNormal);
    const int pairs = (steps - spares + 1) / 2;
    Sfc<Word, Real> stream{get<Word>(chain::kStream), get<Word>(chain::kStream + 1),
                           get<Word>(chain::kStream + 2)};
    auto counter = static_cast<Word>(first_step + spares);
    Word words[2][kMostSteps / 2];
    for (int i = 0; i < pairs; ++i) {
      words[0][i] = stream.next(++counter);
      words[1][i] = stream.next(++counter);
    }
    for (int i = pairs; i % kWidth != 0; ++i) words[0][i] = words[1][i] = 0;
    set(chain::kStream, stream.a);
    set(chain::kStream + 1, stream.b);
    set(chain::kStream + 2, stream.c);
    BegunPair<Pack<Vector, 1>> begun[kMostSteps / 2 / kWidth];
    for (int i = 0; i * kWidth < pairs; ++i) {
      Block<Pack<Bits, 1>> bits;
      std::memcpy(&bits.low, words[0] + i * kWidth, sizeof(Vector));
      std::memcpy(&bits.high, words[1] + i * kWidth, sizeof(Vector));
      begun[i] = begin_pair(bits);
    }
    for (int i = 0; i * kWidth < pairs; ++i) {
      const auto [first, second] = finish_pair(begun[i]);
      store(normals + 2 * i * kWidth, zip<0>(first.parts[0], second.parts[0]));
      store(normals + (2 * i + 1) * kWidth, zip<1>(first.parts[0], second.parts[0]));
    }
    if ((steps - spares) % 2 == 1) set(chain::kSpareNormal, normals[steps - spares]);
  }

  /// What the memories add to each of the rows' steps. `steps` has room for a whole chunk.
  void mix(const ChunkRows<Real>& rows, const Real* normals, Real* steps) {
    Vector sums[kChunkSteps];
    HAARFBM_UNROLL
    for (Vector& sum : sums) sum = Vector{};
    for (int first = 0; first < vectors_; first += kMostInBand)
      add_band(rows, first, normals, sums);
    HAARFBM_UNROLL
    for (int k = 0; k < kChunkSteps; k += kWidth) store(steps + k, sums_of_lanes(sums + k));
  }

  template <class Number>
  Number get(int slot) const {
    Number number;
    std::memcpy(&number, stretch_.state.data + slot * kLanes, sizeof number);
    return number;
  }
  template <class Number>
  void set(int slot, Number number) const {
    std::memcpy(stretch_.state.data + slot * kLanes, &number, sizeof number);
  }

 private:
  using Vector = VectorOf<Real>;
  using Bits = decltype(bits_of(Vector{}));
  using Word = std::conditional_t<std::is_same_v<Real, float>, std::uint32_t, std::uint64_t>;
  static constexpr int kWidth = kLanesFor<Real>;
  static constexpr int kMostInBand = 5;

  /// Takes a few vectors of the memories through the rows, in registers.
  template <int kCount = kMostInBand>
  HAARFBM_INLINE void add_band(const ChunkRows<Real>& rows, int first, const Real* normals,
                               Vector* sums) {
    if constexpr (kCount > 1) {
      if (first + kCount > vectors_) return add_band<kCount - 1>(rows, first, normals, sums);
    }
    constexpr int kFold = chain::kFoldSteps<Real>;
    const std::ptrdiff_t memories = stretch_.layout.memories;
    const std::ptrdiff_t row_size = stretch_.layout.row;
    const Bits last_in_use = in_use_[first + kCount - 1];
    const auto weights_at = [&](const Real* start) __attribute__((always_inline)) {
      Pack<Bits, kCount> bits;
      HAARFBM_UNROLL
      for (int v = 0; v < kCount; ++v)
        std::memcpy(&bits.parts[v], start + (first + v) * kWidth, sizeof(Bits));
      bits.parts[kCount - 1] &= last_in_use;
      return from_bits(bits);
    };
    Pack<Vector, kCount> band;
    HAARFBM_UNROLL
    for (int v = 0; v < kCount; ++v) band.parts[v] = memories_[first + v];
    const Real* reads = rows.first + Layout::kReads;
    for (int k = 0; k < rows.count;) {
      const int fold = (rows.offset + k) / kFold;
      const int fold_end = (fold + 1) * kFold - rows.offset;
      const int stop = least(fold_end, rows.count);
      HAARFBM_KEEP_LOOP
      for (; k < stop; ++k, reads += row_size) {
        const auto weights = weights_at(reads);
        Vector sum = sums[k];
        HAARFBM_UNROLL
        for (int v = 0; v < kCount; ++v) sum = mul_add(weights.parts[v], band.parts[v], sum);
        sums[k] = sum;
        band = mul_add(weights_at(reads + memories), normals[k], band);
      }
      if (k == fold_end) band = band * weights_at(rows.decays + fold * memories);
    }
    HAARFBM_UNROLL
    for (int v = 0; v < kCount; ++v) memories_[first + v] = band.parts[v];
  }

  const chain::Stretch& stretch_;
  int vectors_;
  Vector memories_[chain::kMostMemories / kWidth];
  Bits in_use_[chain::kMostMemories / kWidth];
};

/// Adds its own noise to each step, and replaces it with what is wanted. It returns the last value.
template <class Real>
HAARFBM_INLINE Real add_up(const ChunkRows<Real>& rows, const Layout& layout, const Real* normals,
                           bool wants_values, Real scale, Real value, Real* steps) {
  const Real* row = rows.first;
  for (int k = 0; k < rows.count; ++k, row += layout.row) {
    Real step = (steps[k] + row[Layout::kSpread] * normals[k]) * scale;
    if (layout.has_level_fields) {
      const Real lost = row[layout.row + Layout::kLevelLoss] * value;
      step *= row[layout.row + Layout::kStepScale];
      value = (value - lost) + step;
      step -= lost;
    } else {
      value += step;
    }
    steps[k] = wants_values ? value : step;
  }
  return value;
}

template <class Real, class T>
void write_alone(const Real* numbers, int count, std::int64_t column, std::ptrdiff_t stride,
                 T* out) {
  if (out == nullptr) return;
  auto k = greatest<std::int64_t>(0, -column);
  for (; stride == 1 && k + kLanesFor<Real> <= count; k += kLanesFor<Real>) {
    VectorOf<Real> some;
    std::memcpy(&some, numbers + k, sizeof some);
    store(out + column + k, some);
  }
  for (; k < count; ++k) out[(column + k) * stride] = static_cast<T>(numbers[k]);
}

template <class Real>
void colour_alone(const chain::Stretch& stretch, const chain::Storage& storage) {
  constexpr int kMostSteps = PathAlone<Real>::kMostSteps;
  const Layout layout = stretch.layout;
  const runtime::Sink out = storage.out.path;
  PathAlone<Real> path(stretch);
  const auto scale = path.template get<Real>(chain::kScale);
  auto value = path.template get<Real>(chain::kValue);
  Real normals[kMostSteps + 2 * kLanesFor<Real> + 1];
  Real results[kMostSteps + kChunkSteps];
  auto offset = static_cast<int>(stretch.first_step % kChunkSteps);
  const double* chunk = stretch.table;
  for (int first = 0; first < stretch.steps;) {
    const int count = least(kMostSteps - offset, stretch.steps - first);
    path.draw(stretch.first_step + first, count, normals);
    for (int k = 0; k < count; chunk += layout.chunk, offset = 0) {
      const auto* top = reinterpret_cast<const Real*>(chunk);
      const ChunkRows<Real> rows{top + offset * layout.row, top + kChunkSteps * layout.row, offset,
                                 least(kChunkSteps - offset, count - k)};
      path.mix(rows, normals + k, results + k);
      value = add_up(rows, layout, normals + k, storage.quantity == runtime::Quantity::values,
                     scale, value, results + k);
      k += rows.count;
    }
    write_alone(results, count, storage.first_column + first, out.column_stride, out.doubles);
    write_alone(results, count, storage.first_column + first, out.column_stride, out.floats);
    first += count;
  }
  path.set(chain::kValue, value);
  path.put_memories_back();
}

}  // namespace haarfbm::HAARFBM_TARGET
