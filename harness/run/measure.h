/* The measuring loop, which every command and every backend goes through. */
#ifndef RUN_MEASURE_H
#define RUN_MEASURE_H

#include "run/backend.h"
#include "run/log.h"
#include "run/meters.h"

#include <stdio.h>

/* Sees each finished job, in order, while no clock runs. */
typedef bool Watch(void *context, Job *job, Error *error);

typedef struct {
    uint64_t first, count; /* within the case's stimuli */
    bool wants_trace;
    Log *log;     /* optional */
    Watch *watch; /* optional */
    void *context;

    /* Results. */
    uint64_t digest;
    uint64_t cycles;                    /* that were simulated, over all stimuli */
    uint64_t failures, failed, stopped; /* the last two count stimuli */
    double seconds;
    uint32_t threads; /* that had work */
    Busy busy;
    Usage usage;
    uint64_t peak_memory_bytes; /* of this process, or of a peer's processes */
} Measurement;

/* All of the case's stimuli. */
Measurement whole_case(const Case *c);
bool measure(const Build *build, Measurement *m, Error *error);
double stimulus_cycles_per_second(const Measurement *m);

/* Reads a job's trace from the start of stimulus `index`: a row of output words for each of its
 * cycles. */
FILE *open_trace(const Job *job, uint64_t index, Error *error);

#endif
