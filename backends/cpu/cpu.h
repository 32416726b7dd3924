/* The cpu backend: the kernel compiled for one of the host's instruction sets, a stimulus in each
 * vector lane. */
#ifndef CPU_CPU_H
#define CPU_CPU_H

#include "rtl/plan.h"
#include "run/backend.h"

#define LIBRARY_FILE "kernel.so"

typedef struct {
    const char *name, *description;
    const char *flags;     /* for the C compiler */
    bool (*is_here)(void); /* NULL if it runs anywhere */
    uint32_t lanes;
    /* How its prelude stores a `bit`: the size for all lanes, and each byte when all are 1. */
    uint32_t bit_bytes;
    uint8_t true_byte;
} Target;

/* What preludes/entry.c exports. */
typedef void Step(void *words, void *bits, void *rows, const Word *table, uint64_t cycles);

typedef struct {
    const Target *target;
    Layout layout;
    const char *library;
} Kernel;

/* compile.c */
const char *find_compiler(Arena *arena, Error *error);
bool build_kernel(Arena *arena, Build *build, Kernel *kernel, Error *error);
/* lanes.c */
bool run_kernel(const Kernel *kernel, Step *step, Job *job, uint32_t threads, Error *error);

#endif
