// out += table * in. Every overload adds the same products in the same order, to the same bits.
#pragma once

#include "math/table.hpp"
#include "runtime/simd.hpp"

namespace haarfbm::HAARFBM_TARGET {

inline constexpr int kSumsInRegisters = kLanes == 8 ? 16 : 10;

/// One problem in each lane. The first kTriangle inputs reach no output above their own index.
template <int kTriangle = 0, int kFirst = 0, int kOutputs, int kInputs>
HAARFBM_INLINE void accumulate(const math::Table<kOutputs, kInputs>& table, const Reals* in,
                               Reals* out) {
  constexpr int kLeft = kOutputs - kFirst;
  constexpr int kCount = kLeft <= kSumsInRegisters ? kLeft : (kLeft + 1) / 2;
  Reals sums[kCount];
  HAARFBM_UNROLL
  for (int i = 0; i < kCount; ++i) sums[i] = out[kFirst + i];
  HAARFBM_UNROLL
  for (int input = 0; input < kInputs; ++input) {
    const Reals x = in[input];
    HAARFBM_UNROLL
    for (int i = 0; i < kCount; ++i) {
      if (input >= kTriangle || kFirst + i <= input) {
        sums[i] = mul_add(table.weights[input][kFirst + i], x, sums[i]);
      }
    }
  }
  HAARFBM_UNROLL
  for (int i = 0; i < kCount; ++i) out[kFirst + i] = sums[i];
  if constexpr (kCount < kLeft) accumulate<kTriangle, kFirst + kCount>(table, in, out);
}

/// One problem alone, with its outputs across the lanes.
template <int kTriangle = 0, int kOutputs, int kInputs>
HAARFBM_INLINE void accumulate(const math::Table<kOutputs, kInputs>& table, const double* in,
                               double* out) {
  constexpr int kVectors = kOutputs / kLanes;
  constexpr int kRest = kOutputs % kLanes;
  Reals sums[kVectors + 1];
  double rest[kRest + 1];
  HAARFBM_UNROLL
  for (int i = 0; i < kVectors; ++i) sums[i] = load(out + i * kLanes);
  HAARFBM_UNROLL
  for (int i = 0; i < kRest; ++i) rest[i] = out[kVectors * kLanes + i];
  HAARFBM_UNROLL
  for (int input = 0; input < kInputs; ++input) {
    const double* weights = table.weights[input];
    HAARFBM_UNROLL
    for (int i = 0; i < kVectors; ++i) {
      sums[i] = mul_add(in[input], load(weights + i * kLanes), sums[i]);
    }
    HAARFBM_UNROLL
    for (int i = 0; i < kRest; ++i) {
      rest[i] = mul_add(in[input], weights[kVectors * kLanes + i], rest[i]);
    }
  }
  HAARFBM_UNROLL
  for (int i = 0; i < kVectors; ++i) store(out + i * kLanes, sums[i]);
  HAARFBM_UNROLL
  for (int i = 0; i < kRest; ++i) out[kVectors * kLanes + i] = rest[i];
}

template <int kCount, class Real>
HAARFBM_INLINE void clear(Real* values) {
  HAARFBM_UNROLL
  for (int i = 0; i < kCount; ++i) values[i] = Real{};
}

template <int kCount, class Real>
HAARFBM_INLINE void copy(const Real* from, Real* to) {
  HAARFBM_UNROLL
  for (int i = 0; i < kCount; ++i) to[i] = from[i];
}

}  // namespace haarfbm::HAARFBM_TARGET
