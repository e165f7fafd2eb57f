// The vector types, and all that differs between instruction sets.
//
// Kernels are compiled once for each set, into a namespace of its name. They must call no inline
// function from outside it, std::min and std::vector included: the linker keeps one copy of such
// a function, and an AVX copy would crash an older processor.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <new>
#include <type_traits>
#include <utility>

#include "runtime/machine/isa.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#if defined(HAARFBM_TARGET_avx512)
#define HAARFBM_TARGET avx512
#define HAARFBM_LANES 8
#elif defined(HAARFBM_TARGET_avx2)
#define HAARFBM_TARGET avx2
#ifndef HAARFBM_LANES  // a test widens it
#define HAARFBM_LANES 4
#endif
#else
#define HAARFBM_TARGET baseline
#define HAARFBM_LANES 2
#endif

#define HAARFBM_INLINE inline __attribute__((always_inline))
// Unrolled whole, the kernels outgrow the cache of decoded instructions and run a fifth slower.
#define HAARFBM_KEEP_LOOP _Pragma("GCC unroll 2")
#ifdef __clang__
#define HAARFBM_UNROLL _Pragma("clang loop unroll(full)")
#else
#define HAARFBM_UNROLL _Pragma("GCC unroll 32")
#endif

namespace haarfbm::HAARFBM_TARGET {

inline constexpr runtime::Isa kIsa = runtime::Isa::HAARFBM_TARGET;
inline constexpr int kLanes = HAARFBM_LANES;

using Reals = double __attribute__((vector_size(8 * kLanes)));
using Words = std::uint64_t __attribute__((vector_size(8 * kLanes)));
using Indices = std::int64_t __attribute__((vector_size(8 * kLanes)));
using Floats = float __attribute__((vector_size(4 * kLanes)));  ///< a vector of Reals, rounded
/// In single precision a vector has twice the lanes.
using Singles = float __attribute__((vector_size(8 * kLanes)));
using SingleWords = std::uint32_t __attribute__((vector_size(8 * kLanes)));
using SingleIndices = std::int32_t __attribute__((vector_size(8 * kLanes)));

template <class Real>
using VectorOf = std::conditional_t<std::is_same_v<Real, float>, Singles, Reals>;
template <class Real>
inline constexpr int kLanesFor = sizeof(Reals) / sizeof(Real);

// The compiler fuses nothing by itself (-ffp-contract=off), so that a value has the same bits
// whichever lane, loop or overload computes it.
#if HAARFBM_LANES == 8

// The masked forms spare us g++ 12's false warnings about the unmasked ones.
HAARFBM_INLINE Reals mul_add(Reals a, Reals b, Reals c) { return _mm512_fmadd_pd(a, b, c); }
HAARFBM_INLINE Reals square_root(Reals x) { return _mm512_maskz_sqrt_pd(0xFF, x); }
HAARFBM_INLINE Singles mul_add(Singles a, Singles b, Singles c) { return _mm512_fmadd_ps(a, b, c); }
HAARFBM_INLINE Singles square_root(Singles x) { return _mm512_maskz_sqrt_ps(0xFFFF, x); }
HAARFBM_INLINE Words multiply_low_halves(Words a, Words b) {
  return Words(_mm512_maskz_mul_epu32(0xFF, __m512i(a), __m512i(b)));
}
HAARFBM_INLINE bool any(Indices x) { return _mm512_test_epi64_mask(__m512i(x), __m512i(x)) != 0; }

// These have no quick counterpart in the other sets.
inline Reals exponent_of(Reals x) { return _mm512_maskz_getexp_pd(0xFF, x); }
inline Reals mantissa_of(Reals x) {
  return _mm512_maskz_getmant_pd(0xFF, x, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero);
}
/// Within 2^-14, relative.
inline Reals rough_inverse_root(Reals x) { return _mm512_maskz_rsqrt14_pd(0xFF, x); }
/// Only the low four bits of `index` count.
inline Reals look_up(const double (&table)[16], Words index) {
  return _mm512_permutex2var_pd(_mm512_loadu_pd(table), __m512i(index), _mm512_loadu_pd(table + 8));
}

#elif HAARFBM_LANES == 4

HAARFBM_INLINE Reals mul_add(Reals a, Reals b, Reals c) { return _mm256_fmadd_pd(a, b, c); }
HAARFBM_INLINE Reals square_root(Reals x) { return _mm256_sqrt_pd(x); }
HAARFBM_INLINE Singles mul_add(Singles a, Singles b, Singles c) { return _mm256_fmadd_ps(a, b, c); }
HAARFBM_INLINE Singles square_root(Singles x) { return _mm256_sqrt_ps(x); }
HAARFBM_INLINE Words multiply_low_halves(Words a, Words b) {
  return Words(_mm256_mul_epu32(__m256i(a), __m256i(b)));
}
HAARFBM_INLINE bool any(Indices x) { return _mm256_testz_si256(__m256i(x), __m256i(x)) == 0; }

#else

HAARFBM_INLINE Reals mul_add(Reals a, Reals b, Reals c) {
#ifdef __aarch64__
  return vfmaq_f64(c, a, b);
#else
  return a * b + c;
#endif
}
HAARFBM_INLINE Reals square_root(Reals x) {
  return Reals{__builtin_sqrt(x[0]), __builtin_sqrt(x[1])};
}
HAARFBM_INLINE Singles mul_add(Singles a, Singles b, Singles c) {
#ifdef __aarch64__
  return vfmaq_f32(c, a, b);
#else
  return a * b + c;
#endif
}
HAARFBM_INLINE Singles square_root(Singles x) {
#ifdef __x86_64__
  return _mm_sqrt_ps(x);
#else
  return Singles{__builtin_sqrtf(x[0]), __builtin_sqrtf(x[1]), __builtin_sqrtf(x[2]),
                 __builtin_sqrtf(x[3])};
#endif
}
HAARFBM_INLINE Words multiply_low_halves(Words a, Words b) {
#if defined(__x86_64__)
  return Words(_mm_mul_epu32(__m128i(a), __m128i(b)));
#elif defined(__aarch64__)
  return Words(vmull_u32(vmovn_u64(uint64x2_t(a)), vmovn_u64(uint64x2_t(b))));
#else
  return (a & 0xFFFFFFFF) * (b & 0xFFFFFFFF);
#endif
}
HAARFBM_INLINE bool any(Indices x) { return (x[0] | x[1]) != 0; }

#endif

HAARFBM_INLINE double mul_add(double a, double b, double c) {
#if HAARFBM_LANES > 2 || defined(__aarch64__)
  return __builtin_fma(a, b, c);
#else
  return a * b + c;
#endif
}
HAARFBM_INLINE double square_root(double x) { return __builtin_sqrt(x); }
HAARFBM_INLINE bool any(std::int64_t x) { return x != 0; }

HAARFBM_INLINE Reals spread(double x) { return x - Reals{}; }
HAARFBM_INLINE Reals spread(Reals x) { return x; }
HAARFBM_INLINE Reals mul_add(double a, Reals b, Reals c) { return mul_add(spread(a), b, c); }
HAARFBM_INLINE Singles spread(float x) { return x - Singles{}; }
HAARFBM_INLINE Singles spread(Singles x) { return x; }

HAARFBM_INLINE Words bits_of(Reals x) { return Words(x); }
HAARFBM_INLINE Reals from_bits(Words x) { return Reals(x); }
HAARFBM_INLINE SingleWords bits_of(Singles x) { return SingleWords(x); }
HAARFBM_INLINE Singles from_bits(SingleWords x) { return Singles(x); }

HAARFBM_INLINE Reals load(const double* from) {
  Reals x;
  std::memcpy(&x, from, sizeof x);
  return x;
}
HAARFBM_INLINE void store(double* to, Reals x) { std::memcpy(to, &x, sizeof x); }
HAARFBM_INLINE void store(float* to, Reals x) {
  const Floats rounded = __builtin_convertvector(x, Floats);
  std::memcpy(to, &rounded, sizeof rounded);
}

HAARFBM_INLINE void store(float* to, Singles x) { std::memcpy(to, &x, sizeof x); }
HAARFBM_INLINE void store(double* to, Singles x) {
  using Doubles = double __attribute__((vector_size(16 * kLanes)));
  const Doubles widened = __builtin_convertvector(x, Doubles);
  std::memcpy(to, &widened, sizeof widened);
}
/// As many doubles as a vector of Real has lanes, rounded.
template <class Real>
HAARFBM_INLINE VectorOf<Real> load_as(const double* from) {
  if constexpr (std::is_same_v<Real, double>) {
    return load(from);
  } else {
    using Doubles = double __attribute__((vector_size(16 * kLanes)));
    Doubles wide;
    std::memcpy(&wide, from, sizeof wide);
    return __builtin_convertvector(wide, Singles);
  }
}

template <int... kLane>
HAARFBM_INLINE Singles narrow(Reals low, Reals high,
                              std::integer_sequence<int, kLane...> /*lanes*/) {
  const Floats halves[] = {__builtin_convertvector(low, Floats),
                           __builtin_convertvector(high, Floats)};
  return Singles{halves[kLane / kLanes][kLane % kLanes]...};
}
/// Both vectors, rounded and laid end to end.
HAARFBM_INLINE Singles narrow(Reals low, Reals high) {
  return narrow(low, high, std::make_integer_sequence<int, 2 * kLanes>{});
}

/// 0, 1, 2, ...
template <class Vector>
HAARFBM_INLINE Vector lane_numbers() {
  Vector numbers{};
  HAARFBM_UNROLL
  for (int lane = 0; lane < kLanes; ++lane) numbers[lane] = lane;
  return numbers;
}

HAARFBM_INLINE double sum_lanes(Reals x) {
  HAARFBM_UNROLL
  for (int half = kLanes / 2; half > 0; half /= 2) {
    HAARFBM_UNROLL
    for (int lane = 0; lane < kLanes / 2; ++lane) {
      if (lane < half) x[lane] += x[lane + half];
    }
  }
  return x[0];
}

/// Lane i of the result is lane Pattern::source(i) of a and b laid end to end.
template <class Pattern, class Vector, int... kLane>
HAARFBM_INLINE Vector shuffle(Vector a, Vector b, std::integer_sequence<int, kLane...> /*lanes*/) {
#ifdef __clang__
  return __builtin_shufflevector(a, b, Pattern::source(kLane)...);
#else
  using Sources = std::conditional_t<std::is_same_v<Vector, Reals>, Indices, SingleIndices>;
  return __builtin_shuffle(a, b,
                           Sources{std::integral_constant<int, Pattern::source(kLane)>::value...});
#endif
}

template <class Vector>
inline constexpr int kWidthOf = sizeof(Vector) / sizeof(Vector{}[0]);

template <int kHalf, int kWidth>
struct Zipped {
  static constexpr int source(int lane) {
    return kHalf * kWidth / 2 + lane / 2 + lane % 2 * kWidth;
  }
};

/// The first (0) or second (1) half of a[0], b[0], a[1], b[1], ...
template <int kHalf, class Vector>
HAARFBM_INLINE Vector zip(Vector a, Vector b) {
  return shuffle<Zipped<kHalf, kWidthOf<Vector>>>(
      a, b, std::make_integer_sequence<int, kWidthOf<Vector>>{});
}

/// The even (0) or odd (1) runs of kRun lanes, from a and b by turns: one instruction on any set.
template <int kRun, int kSide, int kWidth = kLanes>
struct Runs {
  static constexpr int source(int lane) {
    return (lane & ~kRun) + kSide * kRun + ((lane & kRun) != 0 ? kWidth : 0);
  }
};

/// Transposes kLanes vectors in place.
template <int kRun = 1>
HAARFBM_INLINE void transpose(Reals* square) {
  constexpr auto kAll = std::make_integer_sequence<int, kLanes>{};
  HAARFBM_UNROLL
  for (int i = 0; i < kLanes; ++i) {
    if ((i & kRun) != 0) continue;
    const Reals a = square[i];
    const Reals b = square[i + kRun];
    square[i] = shuffle<Runs<kRun, 0>>(a, b, kAll);
    square[i + kRun] = shuffle<Runs<kRun, 1>>(a, b, kAll);
  }
  if constexpr (2 * kRun < kLanes) transpose<2 * kRun>(square);
}

/// Lane i is the sum of the lanes of vectors[i]. There are as many as a vector has lanes.
template <int kCount = 0, class Vector>
HAARFBM_INLINE Vector sums_of_lanes(const Vector* vectors) {
  constexpr int kWidth = kWidthOf<Vector>;
  constexpr int kHalf = (kCount == 0 ? kWidth : kCount) / 2;
  if constexpr (kHalf == 0) {
    return *vectors;
  } else {
    constexpr auto kAll = std::make_integer_sequence<int, kWidth>{};
    const Vector a = sums_of_lanes<kHalf>(vectors);
    const Vector b = sums_of_lanes<kHalf>(vectors + kHalf);
    return shuffle<Runs<kHalf, 0, kWidth>>(a, b, kAll) +
           shuffle<Runs<kHalf, 1, kWidth>>(a, b, kAll);
  }
}

/// In each run of four lanes, the first (0) or second (1) half of a[0], b[0], a[1], b[1], ...
template <int kHalf, int... kLane>
HAARFBM_INLINE Reals zip_in_fours(Singles a, Singles b,
                                  std::integer_sequence<int, kLane...> /*lanes*/) {
#ifdef __clang__
  return Reals(__builtin_shufflevector(
      a, b, (kLane / 4 * 4 + 2 * kHalf + kLane % 4 / 2 + kLane % 2 * 2 * kLanes)...));
#else
  return Reals(__builtin_shuffle(
      a, b, SingleIndices{kLane / 4 * 4 + 2 * kHalf + kLane % 4 / 2 + kLane % 2 * 2 * kLanes...}));
#endif
}

/// Transposes 2 kLanes vectors in place. Neighbours are zipped, and then move as doubles.
HAARFBM_INLINE void transpose(Singles* square) {
  constexpr auto kAll = std::make_integer_sequence<int, 2 * kLanes>{};
  Reals pairs[2][kLanes];
  HAARFBM_UNROLL
  for (int i = 0; i < kLanes; ++i) {
    pairs[0][i] = zip_in_fours<0>(square[2 * i], square[2 * i + 1], kAll);
    pairs[1][i] = zip_in_fours<1>(square[2 * i], square[2 * i + 1], kAll);
  }
  transpose(pairs[0]);
  transpose(pairs[1]);
  HAARFBM_UNROLL
  for (int i = 0; i < 2 * kLanes; ++i) square[i] = Singles(pairs[i % 4 / 2][i / 4 * 2 + i % 2]);
}

HAARFBM_INLINE Words rotate_left_24(Words x) {
#if HAARFBM_LANES == 4  // it has no rotation, but this one moves whole bytes
  const Words order{0x0403020100070605, 0x0C0B0A09080F0E0D, 0x0403020100070605, 0x0C0B0A09080F0E0D};
  return Words(_mm256_shuffle_epi8(__m256i(x), __m256i(order)));
#else
  return x << 24 | x >> 40;
#endif
}

template <class T>
HAARFBM_INLINE T least(T a, T b) {
  return b < a ? b : a;
}
template <class T>
HAARFBM_INLINE T greatest(T a, T b) {
  return a < b ? b : a;
}

/// Aligned, uninitialised memory for kernels, which cannot use std::vector.
template <class T>
class Scratch {
 public:
  explicit Scratch(std::size_t count)
      : data_(static_cast<T*>(::operator new(count * sizeof(T), kAlignment))) {}
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { ::operator delete(data_, kAlignment); }

  T& operator[](std::ptrdiff_t i) const { return data_[i]; }

 private:
  static constexpr auto kAlignment = static_cast<std::align_val_t>(64);
  T* data_;
};

}  // namespace haarfbm::HAARFBM_TARGET

/// This instruction set's copy of a table of kernels, with these entries.
#define HAARFBM_DEFINE_KERNELS(Table, ...)                                          \
  template <>                                                                       \
  const haarfbm::Table&                                                             \
  haarfbm::runtime::compiled_for<haarfbm::Table, haarfbm::HAARFBM_TARGET::kIsa>() { \
    using namespace HAARFBM_TARGET;                                                 \
    static constexpr haarfbm::Table table{__VA_ARGS__};                             \
    return table;                                                                   \
  }
