/* Sixteen lanes of AVX-512. A bit is a mask, so control logic takes little room. */
#include "intrinsics.h"
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline, unused))
#define M(...) ((__m512i)(__VA_ARGS__))

typedef uint32_t word __attribute__((vector_size(64)));
typedef int32_t signed_word __attribute__((vector_size(64)));
typedef __mmask16 bit;
/* In memory it takes four bytes, for the reason in scalar.h. */
#define BIT_ROOM 2

/* A constant from the table is a broadcast operand of the instruction that uses it. A literal
 * would take two more instructions or a whole cache line. */
#define w_splat(value) ((word){0} + (uint32_t)(value))
#define w_const(index, value)                                                                      \
    w_splat((value) == 0 || (value) == UINT32_MAX ? (value) : table[index])
#define b_const(value) ((bit) - (value))
#define b_any(x) (x)
#define b_not(x) ((bit) ~(x))
#define b_and(x, y) ((bit)((x) & (y)))
#define b_or(x, y) ((bit)((x) | (y)))
#define b_xor(x, y) ((bit)((x) ^ (y)))
#define b_andn(x, y) ((bit)(~(x) & (y)))
#define b_mux(c, x, y) b_or(b_and(c, x), b_andn(c, y))
#define w_mux(c, x, y) ((word)_mm512_mask_mov_epi32(M(y), c, M(x)))
#define w_assign(place, lanes, x) _mm512_mask_store_epi32(&(place), lanes, M(x))

#define w_eq(x, y) _mm512_cmpeq_epi32_mask(M(x), M(y))
#define w_ne(x, y) _mm512_cmpneq_epi32_mask(M(x), M(y))
#define w_ltu(x, y) _mm512_cmplt_epu32_mask(M(x), M(y))
#define w_geu(x, y) _mm512_cmpge_epu32_mask(M(x), M(y))
#define w_lts(x, y) _mm512_cmplt_epi32_mask(M(x), M(y))
#define w_ges(x, y) _mm512_cmpge_epi32_mask(M(x), M(y))
#define w_test(x, y) _mm512_test_epi32_mask(M(x), M(y))
#define w_testn(x, y) _mm512_testn_epi32_mask(M(x), M(y))

/* Compilers would load the constant with an instruction of its own. */
#define w_against(op, x, index, value)                                                             \
    ({                                                                                             \
        bit result;                                                                                \
        __asm__(CODE_##op " %2%{1to16%}, %1, %0" : "=k"(result) : "v"(x), "m"(table[index]));      \
        result;                                                                                    \
    })
#define CODE_eq "vpcmpeqd"
#define CODE_ne "vpcmpneqd"
#define CODE_ltu "vpcmpltud"
#define CODE_geu "vpcmpnltud"
#define CODE_lts "vpcmpltd"
#define CODE_ges "vpcmpnltd"
#define CODE_test "vptestmd"
#define CODE_testn "vptestnmd"

#define w_shl(x, n) ((word)_mm512_sllv_epi32(M(x), M(n)))
#define w_shr(x, n) ((word)_mm512_srlv_epi32(M(x), M(n)))
#define w_sar(x, n) ((word)_mm512_srav_epi32(M(x), M(n)))
#define w_rotl(x, n) ((word)_mm512_rol_epi32(M(x), n))

/* The multiplier takes the even lanes, so the odd ones go through it separately. */
#define UPPER_HALVES(multiply, x, y)                                                               \
    w_mux(0xaaaa, multiply(_mm512_srli_epi64(M(x), 32), _mm512_srli_epi64(M(y), 32)),              \
          _mm512_srli_epi64(multiply(M(x), M(y)), 32))
#define w_mulhu(x, y) UPPER_HALVES(_mm512_mul_epu32, x, y)
#define w_mulhs(x, y) UPPER_HALVES(_mm512_mul_epi32, x, y)

/* A quotient of doubles, truncated, is exact for 32-bit integers. Out of range it converts to the
 * most negative value, which is the right result of the one case that overflows. */
#define HALF(x, i) _mm512_extracti64x4_epi64(M(x), i)
#define DIVIDE_HALF(type, x, y, i)                                                                 \
    _mm512_cvttpd_##type(_mm512_cvt##type##_pd(HALF(x, i)) / _mm512_cvt##type##_pd(HALF(y, i)))
#define DIVIDE(type, x, y)                                                                         \
    w_mux(w_test(y, y),                                                                            \
          _mm512_inserti64x4(_mm512_castsi256_si512(DIVIDE_HALF(type, x, y, 0)),                   \
                             DIVIDE_HALF(type, x, y, 1), 1),                                       \
          y)

INLINE word w_divu(word x, word y)
{
    return DIVIDE(epu32, x, y);
}

INLINE word w_divs(word x, word y)
{
    return DIVIDE(epi32, x, y);
}

/* Row r of lane i is rows[r][i]. */
INLINE __m512i cells(word address)
{
    return M(address << 4 | (word){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15});
}

INLINE word w_gather_table(const uint32_t *table, bit enable, word address)
{
    return (word)_mm512_mask_i32gather_epi32(_mm512_setzero_si512(), enable, M(address), table, 4);
}

INLINE word w_gather(word *rows, bit enable, word address)
{
    return w_gather_table((const uint32_t *)rows, enable, (word)cells(address));
}

INLINE void w_scatter(word *rows, bit enable, word address, word x)
{
    if (enable)
        _mm512_mask_i32scatter_epi32(rows, enable, cells(address), M(x), 4);
}

INLINE void w_merge(word *rows, bit enable, word address, word x, word mask)
{
    if (enable) {
        word old = (word)_mm512_mask_i32gather_epi32(M(x), enable, cells(address), rows, 4);
        _mm512_mask_i32scatter_epi32(rows, enable, cells(address), M((old & ~mask) | (x & mask)),
                                     4);
    }
}
