/* What a lowered module's values did in a short run. It shapes code and never changes a result. */
#ifndef RTL_PROFILE_H
#define RTL_PROFILE_H

#include "rtl/interpret.h"

enum { SAMPLED_CYCLES = 512, CYCLE_WORDS = SAMPLED_CYCLES / 64 };

/* A set of the sampled cycles. */
typedef struct {
    uint64_t words[CYCLE_WORDS];
} Cycles;

typedef struct {
    Cycles changes; /* in which the value differs from that of the cycle before */
    Cycles ones;    /* in which a bit is 1 */
} Activity;

/* By node. */
typedef const Activity *const *Profile;

/* Sets the machine's inputs for a cycle; before cycle 0 also its registers and memories. */
typedef void Stimulate(void *context, const Machine *vm, uint64_t cycle);
Profile take_profile(Arena *arena, const Module *module, Stimulate *stimulate, void *context);

static inline Cycles either(Cycles a, Cycles b)
{
    for (uint32_t i = 0; i < CYCLE_WORDS; i++)
        a.words[i] |= b.words[i];
    return a;
}

/* Those of `a` that are in `b` or, unless `is_in`, that are not. */
static inline Cycles among(Cycles a, Cycles b, bool is_in)
{
    for (uint32_t i = 0; i < CYCLE_WORDS; i++)
        a.words[i] &= is_in ? b.words[i] : ~b.words[i];
    return a;
}

static inline Cycles all_cycles(void)
{
    Cycles all;
    for (uint32_t i = 0; i < CYCLE_WORDS; i++)
        all.words[i] = UINT64_MAX;
    return all;
}

/* From 0 to 1. */
static inline double share_of(Cycles cycles)
{
    int count = 0;
    for (uint32_t i = 0; i < CYCLE_WORDS; i++)
        count += __builtin_popcountll(cycles.words[i]);
    return (double)count / SAMPLED_CYCLES;
}

#endif
