/* One of UNITS shares of a kernel. Share 0 also has the loop over cycles. */
#define SLOT_STRIDE 1
#define ROW_STRIDE 1
#define OUTLINE static __attribute__((noinline, unused))

#include "prelude.h"

#include "common.h"

#define ARRAY(type, name) __attribute__((unused)) type *restrict name /* NOLINT: a declarator */
#define STATE ARRAY(word, words), ARRAY(bit, bits), ARRAY(word, rows), ARRAY(const uint32_t, table)
#define PARTITION(n) __attribute__((noinline)) void partition##n(STATE)
#define COMPILES(n) ((n) % UNITS == UNIT)

#include "kernel.c"

#if UNIT == 0
#define DECLARE(n) PARTITION(n);
#define CALL(n) partition##n(words, bits, rows, table);

EACH_PARTITION(DECLARE)

/* Returns how many cycles it ran. */
__attribute__((visibility("default"))) uint64_t cyclebench_step(STATE, uint64_t cycles)
{
    for (uint64_t done = 1;; done++) {
        EACH_PARTITION(CALL)
        if (done == cycles || b_any(w_ne(ALARM, w_splat(0))))
            return done;
    }
}
#endif
