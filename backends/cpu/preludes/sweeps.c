/* One of UNITS pieces of the sweeps that are FOR_VECTORS, or of the others. */
#define FOR_SCALARS (!FOR_VECTORS)
#define FOR_DEVICE 0

#define SLOT_STRIDE 1
#define ROW_STRIDE 1
#define OUTLINE static __attribute__((noinline, unused))
#define GLOBAL
#define RESTRICT restrict

#include <stddef.h>

#if FOR_VECTORS
#include "prelude.h"
#else
#include "scalar.h"
#endif

#include "common.h"
#include "instances.h"

#define PARTITION(n) __attribute__((noinline)) void partition##n(OPERANDS)
#define DECLARE(n) PARTITION(n);
#define COMPILES(n) ((n) % UNITS == UNIT)
#define SWEEP(n, ...)                                                                              \
    __attribute__((visibility("default"))) void cyclebench_sweep##n(PLACES, size_t first,          \
                                                                    size_t end)                    \
    {                                                                                              \
        for (size_t i = first; i < end; i += sizeof(word) / sizeof(uint32_t))                      \
            VISIT(n, __VA_ARGS__)                                                                  \
    }

#include "kernel.c"
