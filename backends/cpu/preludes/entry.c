/* One of UNITS shares of a kernel. Share 0 also has the loop over cycles. */
#include "prelude.h"

#include "common.h"

#define STATE                                                                                      \
    word *restrict words, bit *restrict bits, word *restrict rows, const uint32_t *restrict table
#define PARTITION(n) __attribute__((noinline)) void partition##n(STATE)
#define COMPILES(n) ((n) % UNITS == UNIT)

#include "kernel.c"

#if UNIT == 0
#define DECLARE(n) PARTITION(n);
#define CALL(n)                                                                                    \
    for (char *group = first; group < end; group += stride)                                        \
        partition##n((word *)group, (bit *)(group + bits_at), (word *)(group + rows_at), table);

EACH_PARTITION(DECLARE)

__attribute__((visibility("default"))) void cyclebench_step(char *first, uint64_t groups, uint64_t stride, uint64_t bits_at, uint64_t rows_at, const uint32_t *table, uint64_t cycles)
{
    for (const char *end = first + groups * stride; cycles; cycles--) {
        EACH_PARTITION(CALL)
    }
}
#endif
