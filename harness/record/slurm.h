/* Takes a suite's samples on a Slurm cluster. The store's folder must be on a file system that its
 * nodes share. */
#ifndef RECORD_SLURM_H
#define RECORD_SLURM_H

#include "record/bench.h"

typedef struct {
    const SuiteCase *c;
    const char *program;
    /* Results. */
    Json *records; /* a list of its samples, or NULL */
    const char *trouble;
    bool is_absent;
} Errand;

/* The same `command` finds what an earlier call left, until clear_errands(). */
bool run_errands(Arena *arena, const Settings *settings, Key command, Errand *errands,
                 uint32_t count, Error *error);
void clear_errands(Arena *arena, const Settings *settings, Key command);

/* task.c: on a node, does the work that a file describes, and writes the result beside it. */
bool run_task(Arena *arena, const char *path, Error *error);
/* From the results of a case's shards, in the order of their stimuli. */
void join_shards(Arena *arena, Json *const *results, uint32_t count, Errand *errand);

#endif
