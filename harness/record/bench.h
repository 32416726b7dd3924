/* Measures a suite into a store. */
#ifndef RECORD_BENCH_H
#define RECORD_BENCH_H

#include "record/series.h"
#include "run/suite.h"

#include <stdio.h>

/* Each label is measured with its own build of cyclebench, and all take turns. Prints TAP to `tap`.
 * A case that fails does not stop the others, but makes this fail in the end with no message. */
bool bench_suite(Arena *arena, const Suite *suite, Strings labels, Store *store, FILE *tap,
                 Error *error);

/* The parts of bench_suite() share the rest. */

/* trial.c: runs a case once, in a child process that `program` is, between two probes of the
 * machine's speed. */
typedef struct {
    const char *program;
    Strings words;
    double timeout;
    /* Results. */
    Json *record;
    double seconds, probe;
    const char *trouble; /* if there is no record */
    bool is_absent;      /* the trouble is that this machine cannot run the case */
    bool was_killed;     /* from outside */
} Trial;
void run_trial(Arena *arena, Trial *trial);

#endif
