/* Eight lanes of AVX2. */
#define LANES 8
#include "vectors.h"

#include "intrinsics.h"

#define M(x) ((__m256i)(x))

#define w_const(index, value) w_splat(table[index])
#define w_mux(c, x, y) ((word)_mm256_blendv_ps((__m256)(y), (__m256)(x), (__m256)(c)))
#define b_any(x) _mm256_movemask_ps((__m256)(x))
#define w_shl(x, n) ((word)_mm256_sllv_epi32(M(x), M(n)))
#define w_shr(x, n) ((word)_mm256_srlv_epi32(M(x), M(n)))
#define w_sar(x, n) ((word)_mm256_srav_epi32(M(x), M(n)))

/* The multiplier takes the even lanes, so the odd ones go through it separately. */
#define UPPER_HALVES(multiply, x, y)                                                               \
    ((word)_mm256_blend_epi32(_mm256_srli_epi64(multiply(M(x), M(y)), 32),                         \
                              multiply(_mm256_srli_epi64(M(x), 32), _mm256_srli_epi64(M(y), 32)),  \
                              0xaa))
#define w_mulhu(x, y) UPPER_HALVES(_mm256_mul_epu32, x, y)
#define w_mulhs(x, y) UPPER_HALVES(_mm256_mul_epi32, x, y)

/* A quotient of doubles, truncated, is exact for 32-bit integers. Out of range it converts to the
 * most negative value, which is the right result of the one case that overflows. */
INLINE __m128i divide_half(__m128i x, __m128i y, double bias)
{
    __m256d quotient = (_mm256_cvtepi32_pd(x) + bias) / (_mm256_cvtepi32_pd(y) + bias);
    return _mm256_cvttpd_epi32(quotient);
}

INLINE word divide(word x, word y, double bias)
{
    return (word)_mm256_set_m128i(
        divide_half(_mm256_extracti128_si256(M(x), 1), _mm256_extracti128_si256(M(y), 1), bias),
        divide_half(_mm256_castsi256_si128(M(x)), _mm256_castsi256_si128(M(y)), bias));
}

INLINE word w_divs(word x, word y)
{
    return divide(x, y, 0) & w_ne(y, 0);
}

/* Only a divisor of 1 gives a quotient too large for the signed conversion. */
INLINE word w_divu(word x, word y)
{
    return w_mux(w_ltu(y, 2), x * y, divide(x ^ 0x80000000U, y ^ 0x80000000U, 0x1p31));
}

INLINE word w_gather_table(const uint32_t *table, bit enable, word address)
{
    return (word)_mm256_mask_i32gather_epi32(_mm256_setzero_si256(), (const int *)table, M(address),
                                             M(enable), 4);
}

INLINE word w_gather(word *rows, bit enable, word address)
{
    return w_gather_table((const uint32_t *)rows, enable,
                          address * LANES + (word){0, 1, 2, 3, 4, 5, 6, 7});
}
