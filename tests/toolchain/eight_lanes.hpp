// Put before every file, this builds the AVX2 kernels from the source for AVX-512, with plain code
// in place of that set's instructions. So any x86 processor can test the eight-lane logic.
#pragma once

#ifdef HAARFBM_TARGET_avx2

#include <immintrin.h>

#define HAARFBM_LANES 8

#define HAARFBM_EACH_LANE(Vector, value)                                                 \
  [&] {                                                                                  \
    Vector result{};                                                                     \
    for (unsigned i = 0; i < sizeof result / sizeof result[0]; ++i) result[i] = (value); \
    return result;                                                                       \
  }()

#undef _mm512_maskz_getmant_pd
#undef _mm512_maskz_getexp_pd
#define _mm512_fmadd_pd(a, b, c) HAARFBM_EACH_LANE(Reals, __builtin_fma((a)[i], (b)[i], (c)[i]))
#define _mm512_maskz_sqrt_pd(all, x) HAARFBM_EACH_LANE(Reals, __builtin_sqrt((x)[i]))
#define _mm512_fmadd_ps(a, b, c) HAARFBM_EACH_LANE(Singles, __builtin_fmaf((a)[i], (b)[i], (c)[i]))
#define _mm512_maskz_sqrt_ps(all, x) HAARFBM_EACH_LANE(Singles, __builtin_sqrtf((x)[i]))
#define _mm512_maskz_mul_epu32(all, a, b) ((Words(a) & 0xFFFFFFFF) * (Words(b) & 0xFFFFFFFF))
#define _mm512_test_epi64_mask(x, same) \
  ((x)[0] | (x)[1] | (x)[2] | (x)[3] | (x)[4] | (x)[5] | (x)[6] | (x)[7])
#define _mm512_maskz_getexp_pd(all, x) HAARFBM_EACH_LANE(Reals, __builtin_logb((x)[i]))
#define _mm512_maskz_getmant_pd(all, x, range, sign) \
  Reals((Words(x) & 0xFFFFFFFFFFFFF) | 0x3FF0000000000000)
#define _mm512_maskz_rsqrt14_pd(all, x) \
  HAARFBM_EACH_LANE(Reals, (1 + 0x1p-15) / __builtin_sqrt((x)[i]))
#define _mm512_loadu_pd(numbers) (numbers)
#define _mm512_permutex2var_pd(low, index, high) HAARFBM_EACH_LANE(Reals, (low)[(index)[i] & 15])

#endif
