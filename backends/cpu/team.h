/* The threads that share a stimulus. The leader runs share 0, which has the ports, and is the host
 * between steps. A kernel with one share has a team of one, and pays nothing for it. */
#ifndef CPU_TEAM_H
#define CPU_TEAM_H

#include "cpu/cpu.h"

typedef struct Team Team;

/* NULL on failure. Only a team of one may have several vectors. */
Team *team_open(const Kernel *kernel, uint32_t vectors, Error *error);
/* Adds its times to `busy`. The helpers must have returned. */
void team_close(Team *team, Busy *busy);
/* How many threads must call team_help(). */
uint32_t team_helpers(const Team *team);
/* Returns after team_dismiss(). */
void team_help(Team *team);

/* For the leader. */
State *team_state(Team *team);
void team_power_on(Team *team, const Lane *lanes, uint32_t count);
/* As state_step(). Inputs may change only after it has run all the steps. */
uint64_t team_step(Team *team, uint64_t steps);
void team_dismiss(Team *team);

#endif
