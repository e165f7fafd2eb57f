// What a model says of one step. Here the memories lie across the lanes.
#pragma once

#include "chain/kernel_table.hpp"
#include "math/constants.hpp"
#include "simd/elementary.hpp"

namespace haarfbm::HAARFBM_TARGET {

inline constexpr int kMostVectors = chain::kMostMemories / kLanes;
/// Stands for a memory that is lost altogether, so that a chunk's decay can be divided by.
inline constexpr double kLeastDecay = 0x1p-48;

constexpr int vectors_for(int memories) { return (memories + kLanes - 1) / kLanes; }

/// One number for each memory.
struct ByMemory {
  Reals& operator[](int vector) { return vectors[vector]; }
  const Reals& operator[](int vector) const { return vectors[vector]; }
  double at(std::ptrdiff_t memory) const {
    double value = 0;
    std::memcpy(&value, reinterpret_cast<const char*>(vectors) + memory * sizeof value,
                sizeof value);
    return value;
  }
  void set(int memory, double value) { vectors[memory / kLanes][memory % kLanes] = value; }

  Reals vectors[kMostVectors];
};

/// increment = read . s + spread z + own_brownian w, and then s = decay s + gain z + brownian w.
struct Step {
  double spread = 0;
  double own_brownian = 0;
  double root_duration = 0;
  double level_loss = 0;  ///< see Layout::LevelField
  double scale = 1;
  ByMemory read;
  ByMemory decay;
  ByMemory gain;
  ByMemory brownian;
};

/// The covariances of a step's fresh noise: between the memories and the increment, in the
/// increment, and in the memories.
struct FreshNoise {
  ByMemory cross;
  double variance = 0;
  const Reals* among = nullptr;  ///< a row of vectors for each memory; null for none
};

HAARFBM_INLINE Reals vector_of(const double* numbers, int vector) {
  return load(numbers + vector * kLanes);
}

HAARFBM_INLINE Reals decay_for(Reals loss) { return greatest(1.0 - loss, spread(kLeastDecay)); }

/// 1 - exp(-x) for x >= 0.
HAARFBM_INLINE Reals loss_over(Reals x) {
  const Pack<Reals, 1> exponent{{least(x, spread(100.0)) * (-1 / math::kLogTwo)}};
  return -exp2_minus(exponent, 1.0).parts[0];
}

}  // namespace haarfbm::HAARFBM_TARGET
