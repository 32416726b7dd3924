/* One lane, in plain integers, on a CPU or a device. A bit is 0 or 1. */
#ifndef ON_DEVICE
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline, unused))
#define GLOBAL
/* AMD's Zen stalls on a load from four aligned bytes of which another has just been stored. */
typedef uint32_t bit;
#else
typedef uint8_t bit;
#endif

typedef uint32_t word;
typedef int32_t signed_word;

#define w_splat(value) ((word)(value))
#define w_const(index, value) ((word)(value))
#define b_const(value) ((bit)(value))
#define b_any(x) (x)
#define b_not(x) ((x) ^ 1)
#define b_and(x, y) ((x) & (y))
#define b_or(x, y) ((x) | (y))
#define b_xor(x, y) ((x) ^ (y))
#define b_andn(x, y) (((x) ^ 1) & (y))
#define b_mux(c, x, y) ((c) ? (x) : (y))
#define w_mux(c, x, y) ((c) ? (x) : (y))

#define WAKE_IF(slot, x) (b_load(slot) |= (x))

#define w_eq(x, y) ((x) == (y))
#define w_ne(x, y) ((x) != (y))
#define w_ltu(x, y) ((x) < (y))
#define w_geu(x, y) ((x) >= (y))
#define w_lts(x, y) ((int32_t)(x) < (int32_t)(y))
#define w_ges(x, y) ((int32_t)(x) >= (int32_t)(y))
#define w_test(x, y) (((x) & (y)) != 0)
#define w_testn(x, y) (((x) & (y)) == 0)

#define w_shl(x, n) ((n) < 32 ? (x) << (n) : 0)
#define w_shr(x, n) ((n) < 32 ? (x) >> (n) : 0)
#define w_sar(x, n) ((word)((int32_t)(x) >> ((n) < 32 ? (n) : 31)))
#define w_mulhu(x, y) ((word)((uint64_t)(x) * (y) >> 32))
#define w_mulhs(x, y) ((word)((int64_t)(int32_t)(x) * (int32_t)(y) >> 32))

INLINE word w_divu(word x, word y)
{
    return y ? x / y : 0;
}

INLINE word w_divs(word x, word y)
{
    return y == ~0U ? 0 - x : y ? (word)((int32_t)x / (int32_t)y) : 0;
}

#define w_gather_table(table, enable, address) (table)[address]
#define w_gather(rows, enable, address) (rows)[(address)*ROW_STRIDE]

INLINE void w_scatter(GLOBAL word *rows, bit enable, word address, word x)
{
    if (enable)
        rows[address * ROW_STRIDE] = x;
}

INLINE void w_merge(GLOBAL word *rows, bit enable, word address, word x, word mask)
{
    if (enable)
        rows[address * ROW_STRIDE] = (rows[address * ROW_STRIDE] & ~mask) | (x & mask);
}
