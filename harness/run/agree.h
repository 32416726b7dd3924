/* Whether two builds of a case agree, and where they first do not. */
#ifndef RUN_AGREE_H
#define RUN_AGREE_H

#include "run/measure.h"

/* A run that others are held against. */
typedef struct {
    const Build *build;
    Measurement measurement;
    Outcome *outcomes; /* by stimulus */
} Baseline;

/* Call release_baseline() whatever the result. */
bool run_baseline(const Build *build, Log *log, Baseline *baseline, Error *error);
void release_baseline(Baseline *baseline);

typedef struct {
    Measurement measurement;
    const char
        *note; /* unless the design is RTL: how near another model is, or where one differs */
    uint64_t differing; /* stimuli; the rest is set only if there are any */
    uint64_t stimulus, cycle;
    Outcome outcome, expected_outcome;
    /* NULL if the outputs were equal on the second try, so that only the outcomes differ. */
    const char *signal, *got, *expected;
    uint64_t replay_first; /* the fault shows when the stimuli from here to `stimulus` run */
} Comparison;

bool compare_with(Arena *arena, const Baseline *baseline, const Build *build, Comparison *result,
                  Error *error);

#endif
