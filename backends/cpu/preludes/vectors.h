/* For instruction sets without mask registers, in the vector types of GCC and Clang. A bit is a
 * word of all zeros or all ones, which is what comparisons give. Comes before the target's file. */
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline, unused))

typedef uint32_t word __attribute__((vector_size(4 * LANES)));
typedef int32_t signed_word __attribute__((vector_size(4 * LANES)));
typedef word bit;

#define w_splat(value) ((word){0} + (uint32_t)(value))
#define b_const(value) w_splat(-(value))
#define b_not(x) (~(x))
#define b_and(x, y) ((x) & (y))
#define b_or(x, y) ((x) | (y))
#define b_xor(x, y) ((x) ^ (y))
#define b_andn(x, y) (~(x) & (y))
#define b_mux(c, x, y) w_mux(c, x, y)

#define w_eq(x, y) ((bit)((x) == (y)))
#define w_ne(x, y) ((bit)((x) != (y)))
#define w_ltu(x, y) ((bit)((x) < (y)))
#define w_geu(x, y) ((bit)((x) >= (y)))
#define w_lts(x, y) ((bit)((signed_word)(x) < (signed_word)(y)))
#define w_ges(x, y) ((bit)((signed_word)(x) >= (signed_word)(y)))
#define w_test(x, y) ((bit)(((x) & (y)) != 0))
#define w_testn(x, y) ((bit)(((x) & (y)) == 0))

/* Row r of lane i is rows[r][i]. */
#define CELL(rows, address, i) ((uint32_t *)((rows) + (address)[i]))[i]

/* There is no scatter. Branching on each lane's enable would often be mispredicted, so once any
 * lane writes, all do: the others write row 0 back as it is. */
#define w_scatter(rows, enable, address, x) w_merge(rows, enable, address, x, w_splat(-1))
#define w_merge(rows, enable, address, x, mask)                                                    \
    (b_any(enable) ? merge_lanes(rows, (address) & (enable), x, (mask) & (enable)) : (void)0)

INLINE void merge_lanes(word *rows, word address, word x, word mask)
{
    word kept = ~mask, added = x & mask;
#pragma GCC unroll 8
    for (int i = 0; i < LANES; i++)
        CELL(rows, address, i) = (CELL(rows, address, i) & kept[i]) | added[i];
}
