/* A case: a design with a workload bound to its ports, ready for any backend. */
#ifndef RUN_CASE_H
#define RUN_CASE_H

#include "rtl/design.h"
#include "run/job.h"
#include "run/settings.h"

typedef struct {
    const Settings *settings;
    const char *name;
    Design design;
    double frontend_seconds;

    /* The whole run as one job, without its arrays. */
    Job job;
    Feed *feeds;       /* by input word */
    bool *random;      /* by input */
    Strings driven_by; /* by input: how, in words */
    uint32_t threads;
} Case;

/* Call close_case() whatever the result. */
bool open_case(Arena *arena, const Settings *settings, Case *c, Error *error);
void close_case(Case *c);

/* vectors.c: converts the tables to the job's file, and settles the counts of stimuli and cycles.
 * For each input that has a column, column[i] becomes its first word in a row, from 1. */
bool load_vectors(Arena *arena, Case *c, uint32_t *column, Error *error);

#endif
