/* One of UNITS pieces of a kernel. Piece 0 also has the loop over steps. Where threads share a
 * stimulus, each has a KERNEL of its own, and its names end with a SUFFIX. */
#ifndef KERNEL
#define KERNEL "kernel.c"
#define SUFFIX
#endif
#define JOINED(name, suffix) name##suffix
#define WITH(name, suffix) JOINED(name, suffix)
#define OWN(name) WITH(name, SUFFIX)

#define SLOT_STRIDE 1
#define ROW_STRIDE 1
#define OUTLINE static __attribute__((noinline, unused))

#include "prelude.h"

#include "common.h"

#define ARRAY(type, name) __attribute__((unused)) type *restrict name /* NOLINT: a declarator */
#define STATE ARRAY(word, words), ARRAY(bit, bits), ARRAY(word, rows), ARRAY(const uint32_t, table)
#define PARTITION(n) __attribute__((noinline)) void OWN(partition##n)(STATE)
#ifndef IS_IN_C
#define IS_IN_C(n) 1
#endif
#define COMPILES(n) (IS_IN_C(n) && (n) % UNITS == UNIT)

#include KERNEL

#if UNIT == 0
#define DECLARE(n) PARTITION(n);
#define CALL(n) OWN(partition##n)(words, bits, rows, table);

EACH_PARTITION(DECLARE)

/* Returns how many steps it ran. */
__attribute__((visibility("default"))) uint64_t OWN(cyclebench_step)(STATE, uint64_t steps)
{
    for (uint64_t done = 1;; done++) {
        EACH_PARTITION(CALL)
        END_CYCLE;
        if (done == steps || b_any(w_ne(ALARM, w_splat(0))))
            return done;
    }
}

/* Does something to each state that has its bit in `live`. They lie `stride` bytes apart. */
#define AT(array) (void *)((char *)first_##array + (uint64_t)__builtin_ctz(left) * stride)
#define IN_EACH(...)                                                                               \
    for (uint32_t left = live; left; left &= left - 1) {                                           \
        ARRAY(word, words) = AT(words);                                                            \
        ARRAY(bit, bits) = AT(bits);                                                               \
        ARRAY(word, rows) = AT(rows);                                                              \
        __VA_ARGS__;                                                                               \
    }
#define CALL_IN_EACH(n) IN_EACH(CALL(n))

/* The same for several states, which go through each partition while its code is in the cache. */
__attribute__((visibility("default"))) uint64_t
OWN(cyclebench_block)(word *first_words, bit *first_bits, word *first_rows, const uint32_t *table,
                      uint64_t steps, uint32_t live, uint64_t stride)
{
    for (uint64_t done = 1;; done++) {
        int has_alarm = 0;
        EACH_PARTITION(CALL_IN_EACH)
        IN_EACH(END_CYCLE; has_alarm |= b_any(w_ne(ALARM, w_splat(0))) != 0)
        if (done == steps || has_alarm)
            return done;
    }
}

#define CALL_IF_EARLY(n)                                                                           \
    if ((n) < EARLY_PARTITIONS)                                                                    \
    CALL(n)
#define CALL_IF_LATE(n)                                                                            \
    if ((n) >= EARLY_PARTITIONS)                                                                   \
    CALL(n)

/* One step in two calls. */
__attribute__((visibility("default"))) void OWN(cyclebench_half)(STATE, uint32_t is_late)
{
    if (is_late) {
        EACH_PARTITION(CALL_IF_LATE)
        END_CYCLE;
    } else {
        EACH_PARTITION(CALL_IF_EARLY)
    }
}
#endif
