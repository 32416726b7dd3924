/* What a lowered module's values did in a short run. It shapes code and never changes a result. */
#ifndef SCHEDULE_PROFILE_H
#define SCHEDULE_PROFILE_H

#include "ir/interpret.h"

/* For vector code the samples are of several stimuli, each in the same cycles. */
enum { SAMPLED_CYCLES = 512, CYCLE_WORDS = SAMPLED_CYCLES / 64, SAMPLED_STIMULI = 8 };

/* A set of the samples. */
typedef struct {
    uint64_t words[CYCLE_WORDS];
    uint32_t lanes; /* of the code that they are for; 0 if that does not matter */
} Cycles;

typedef struct {
    Cycles changes; /* in which the value differs from that of the cycle before */
    Cycles ones;    /* in which a bit is 1 */
} Activity;

/* By node. */
typedef const Activity *const *Profile;

/* Sets the machine's inputs for a cycle; before cycle 0 also its registers and memories. */
typedef void Stimulate(void *context, const Machine *vm, uint32_t stimulus, uint64_t cycle);
Profile take_profile(Arena *arena, const Module *module, uint32_t lanes, Stimulate *stimulate,
                     void *context);

static inline Cycles either(Cycles a, Cycles b)
{
    for (uint32_t i = 0; i < CYCLE_WORDS; i++)
        a.words[i] |= b.words[i];
    a.lanes = MAX(a.lanes, b.lanes);
    return a;
}

/* Those of `a` that are in `b` or, unless `is_in`, that are not. */
static inline Cycles among(Cycles a, Cycles b, bool is_in)
{
    for (uint32_t i = 0; i < CYCLE_WORDS; i++)
        a.words[i] &= is_in ? b.words[i] : ~b.words[i];
    a.lanes = MAX(a.lanes, b.lanes);
    return a;
}

static inline Cycles all_cycles(void)
{
    Cycles all = {.lanes = 0};
    for (uint32_t i = 0; i < CYCLE_WORDS; i++)
        all.words[i] = UINT64_MAX;
    return all;
}

/* From 0 to 1: for one lane, */
static inline double lane_share(Cycles cycles)
{
    int count = 0;
    for (uint32_t i = 0; i < CYCLE_WORDS; i++)
        count += __builtin_popcountll(cycles.words[i]);
    return (double)count / SAMPLED_CYCLES;
}

/* and the chance that any of the lanes is in the set. */
double share_of(Cycles cycles);

#endif
