/* Four lanes in 128 bits, which NEON, SSE2, VSX and RISC-V's vectors all have. What those lack is
 * done a lane at a time. */
#define LANES 4
#include "vectors.h"

#define w_const(index, value) w_splat(value)
#define w_mux(c, x, y) (((c) & (x)) | (~(c) & (y)))
#define BY_LANE(VALUE) ((word){VALUE(0), VALUE(1), VALUE(2), VALUE(3)})

INLINE int b_any(bit x)
{
    typedef uint64_t halves __attribute__((vector_size(16)));
    return (((halves)x)[0] | ((halves)x)[1]) != 0;
}

INLINE word w_shl(word x, word n)
{
    return x << (n & 31) & w_ltu(n, 32);
}

INLINE word w_shr(word x, word n)
{
    return x >> (n & 31) & w_ltu(n, 32);
}

INLINE word w_sar(word x, word n)
{
    return (word)((signed_word)x >> (signed_word)((n | w_geu(n, 32)) & 31));
}

#define MULHU(i) (uint32_t)((uint64_t)x[i] * y[i] >> 32)
#define MULHS(i) (uint32_t)((int64_t)(int32_t)x[i] * (int32_t)y[i] >> 32)
#define DIVU(i) (y[i] ? x[i] / y[i] : 0)
#define DIVS(i) (y[i] ? (uint32_t)((int64_t)(int32_t)x[i] / (int32_t)y[i]) : 0)
#define TABLE(i) table[address[i]]
#define ROW(i) CELL(rows, address, i)

INLINE word w_mulhu(word x, word y)
{
    return BY_LANE(MULHU);
}

INLINE word w_mulhs(word x, word y)
{
    return BY_LANE(MULHS);
}

INLINE word w_divu(word x, word y)
{
    return BY_LANE(DIVU);
}

INLINE word w_divs(word x, word y)
{
    return BY_LANE(DIVS);
}

INLINE word w_gather_table(const uint32_t *table, bit enable, word address)
{
    address &= enable;
    return BY_LANE(TABLE);
}

INLINE word w_gather(word *rows, bit enable, word address)
{
    address &= enable;
    return BY_LANE(ROW);
}
