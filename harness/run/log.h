/* What the stimuli of a run said: the text of their tasks, and their failures. */
#ifndef RUN_LOG_H
#define RUN_LOG_H

#include "run/case.h"
#include "run/lane.h"

enum { SHOWN_FAILURES = 20 };

typedef struct {
    Arena *arena;
    FILE *text;       /* NULL drops it. With several stimuli, each line starts with its own. */
    Strings failures; /* the first, each as `file:line: what` */
} Log;

/* For a backend that runs the netlist: gives the lane the notices of the tasks that ran. */
void take_notices(Lane *lane, const Design *design, const Word *hidden_outputs);

/* Takes in a finished job's log, stimulus by stimulus. */
bool read_log(Log *log, const Case *c, const Job *job, Error *error);

#endif
