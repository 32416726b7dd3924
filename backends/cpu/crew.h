/* The threads that share the instances of one stimulus. The leader runs the cycles, and the others
 * help with each stage that is large enough. */
#ifndef CPU_CREW_H
#define CPU_CREW_H

#include "cpu/cpu.h"

/* How many threads pay, of at most `cores`. */
uint32_t useful_threads(const Kernel *kernel, uint32_t cores);

/* NULL on failure. */
Crew *crew_open(const State *state, uint32_t threads, Error *error);
void crew_close(Crew *crew);
/* Returns after crew_dismiss(). */
void crew_help(Crew *crew);

/* For the leader. */
void crew_run(Crew *crew, Numbers stretches);
void crew_dismiss(Crew *crew);

#endif
