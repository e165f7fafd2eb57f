// out += table * in. Every overload adds the same products in the same order, to the same bits.
#pragma once

#include "runtime/table.hpp"
#include "simd/vectors.hpp"

namespace haarfbm::HAARFBM_TARGET {

inline constexpr int kSumsInRegisters = kLanes == 8 ? 16 : 10;

/// One problem in each lane. The first kTriangle inputs reach no output above their own index.
template <int kTriangle = 0, bool kAdd = true, int kFirst = 0, int kOutputs, int kInputs>
HAARFBM_INLINE void accumulate(const runtime::Table<kOutputs, kInputs>& table, const Reals* in,
                               Reals* out) {
  constexpr int kLeft = kOutputs - kFirst;
  constexpr int kCount = kLeft <= kSumsInRegisters ? kLeft : (kLeft + 1) / 2;
  Reals sums[kCount];
  HAARFBM_UNROLL
  for (int i = 0; i < kCount; ++i) sums[i] = kAdd ? out[kFirst + i] : Reals{};
  HAARFBM_UNROLL
  for (int input = 0; input < kTriangle; ++input) {
    HAARFBM_UNROLL
    for (int i = 0; i < kCount; ++i) {
      if (kFirst + i <= input)
        sums[i] = mul_add(table.weights[input][kFirst + i], in[input], sums[i]);
    }
  }
  HAARFBM_KEEP_LOOP
  for (int input = kTriangle; input < kInputs; ++input) {
    HAARFBM_UNROLL
    for (int i = 0; i < kCount; ++i)
      sums[i] = mul_add(table.weights[input][kFirst + i], in[input], sums[i]);
  }
  HAARFBM_UNROLL
  for (int i = 0; i < kCount; ++i) out[kFirst + i] = sums[i];
  if constexpr (kCount < kLeft) accumulate<kTriangle, kAdd, kFirst + kCount>(table, in, out);
}

/// One problem alone, with its outputs across the lanes. The last vector may overlap the others.
template <int kTriangle = 0, bool kAdd = true, int kOutputs, int kInputs>
HAARFBM_INLINE void accumulate(const runtime::Table<kOutputs, kInputs>& table, const double* in,
                               double* out) {
  if constexpr (kOutputs < kLanes) {
    for (int i = 0; i < kOutputs; ++i) {
      double sum = kAdd ? out[i] : 0;
      for (int input = 0; input < kInputs; ++input)
        sum = mul_add(table.weights[input][i], in[input], sum);
      out[i] = sum;
    }
  } else {
    constexpr int kVectors = (kOutputs + kLanes - 1) / kLanes;
    const auto start = [](int i) { return least(i * kLanes, kOutputs - kLanes); };
    Reals sums[kVectors];
    HAARFBM_UNROLL
    for (int i = 0; i < kVectors; ++i) sums[i] = kAdd ? load(out + start(i)) : Reals{};
    HAARFBM_UNROLL
    for (int input = 0; input < kInputs; ++input) {
      HAARFBM_UNROLL
      for (int i = 0; i < kVectors; ++i) {
        sums[i] = mul_add(in[input], load(table.weights[input] + start(i)), sums[i]);
      }
    }
    HAARFBM_UNROLL
    for (int i = 0; i < kVectors; ++i) store(out + start(i), sums[i]);
  }
}

/// One table on kUses inputs and outputs, each a stride after the last. A weight is then loaded
/// once for several products, and short sums do not wait for each other.
template <int kUses, int kInStride, int kOutStride, class Real, int kOutputs, int kInputs>
HAARFBM_INLINE void accumulate_each(const runtime::Table<kOutputs, kInputs>& table, const Real* in,
                                    Real* out) {
  constexpr int kHalf = kUses / 2;
  if constexpr (kUses == 1) {
    accumulate(table, in, out);
  } else if constexpr (kUses * kOutputs > kSumsInRegisters || sizeof(Real) == sizeof(double)) {
    accumulate_each<kHalf, kInStride, kOutStride>(table, in, out);
    accumulate_each<kUses - kHalf, kInStride, kOutStride>(table, in + kHalf * kInStride,
                                                          out + kHalf * kOutStride);
  } else {
    Reals sums[kOutputs * kUses];
    const auto place = [](int i) { return i % kUses * kOutStride + i / kUses; };
    HAARFBM_UNROLL
    for (int i = 0; i < kOutputs * kUses; ++i) sums[i] = out[place(i)];
    HAARFBM_KEEP_LOOP
    for (int input = 0; input < kInputs; ++input) {
      HAARFBM_UNROLL
      for (int i = 0; i < kOutputs * kUses; ++i) {
        const Reals factor = in[i % kUses * kInStride + input];
        sums[i] = mul_add(table.weights[input][i / kUses], factor, sums[i]);
      }
    }
    HAARFBM_UNROLL
    for (int i = 0; i < kOutputs * kUses; ++i) out[place(i)] = sums[i];
  }
}

/// out = table * in.
template <int kTriangle = 0, class Table, class Real>
HAARFBM_INLINE void multiply(const Table& table, const Real* in, Real* out) {
  accumulate<kTriangle, false>(table, in, out);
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
