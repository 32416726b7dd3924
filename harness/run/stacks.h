/* The case of a stack: a backend supplies the accelerators, and the program runs in virtual time
 * around them. */
#ifndef RUN_STACKS_H
#define RUN_STACKS_H

#include "run/backend.h"
#include "stack/program.h"

typedef struct {
    /* Adds the stack's next accelerator to the board. */
    bool (*open)(const Build *build, Board *board);
    void (*close)(Accelerator *accelerator); /* for each that was added */
} Supplier;

/* For a backend's run(). With no supplier, the program runs natively. */
bool run_stack(const Build *build, Job *job, const Supplier *supplier, Error *error);
/* For the others' supports(). */
bool can_simulate(const Case *c, Error *error);

/* For open_case(). */
bool open_stack_case(Arena *arena, Case *c, Error *error);

#endif
