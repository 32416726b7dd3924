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

/* What preludes/entry.c exports: runs at least one cycle, up to the first with an alarm. */
typedef uint64_t Step(void *words, void *bits, void *rows, const Word *table, uint64_t cycles);

typedef struct {
    const Target *target;
    Layout layout;
    const Case *c;
    const char *library;
    void *loaded; /* by dlopen() */
    Step *step;
} Kernel;

/* The state of one vector of lanes. */
typedef struct {
    const Kernel *kernel;
    uint8_t *bytes;
    size_t bits_at, rows_at, size;
} State;

static inline Word *state_word(const State *state, uint32_t slot, uint32_t lane)
{
    return (Word *)state->bytes + (size_t)slot * state->kernel->target->lanes + lane;
}

static inline Word *state_handle(const State *state, uint32_t handle, uint32_t lane)
{
    return state_word(state, handle_slot(&state->kernel->layout, handle), lane);
}

/* compile.c */
const char *find_compiler(Arena *arena, Error *error);
bool build_kernel(Arena *arena, Build *build, Kernel *kernel, Error *error);
/* state.c */
bool load_kernel(Kernel *kernel, Error *error);
bool state_open(State *state, const Kernel *kernel, Error *error);
void state_close(State *state);
/* Gives all lanes their initial values, and the first `count` their images. */
void power_on(const State *state, const Lane *lanes, uint32_t count);
uint64_t state_step(const State *state, uint64_t cycles);
/* The first `count` words of a lane's outputs. */
void read_outputs(const State *state, uint32_t lane, Word *outputs, uint32_t count);

/* lanes.c */
bool run_kernel(const Kernel *kernel, Job *job, uint32_t threads, Error *error);

/* stepper.c */
extern const Stepper CPU_STEPPER;

#endif
