/* Waiting and pinning, for threads that meet a million times a second. */
#ifndef CPU_THREADS_H
#define CPU_THREADS_H

#include <sched.h>
#include <stdbool.h>
#include <stdint.h>

enum { LINE_BYTES = 64 };

/* Counters are two lines apart, since processors fetch lines in pairs. */
typedef struct {
    _Alignas(2 * LINE_BYTES) uint64_t value;
} Counter;

/* Returns once the counter has reached `value`, having acquired what was written before. It spins
 * for a while unless the cores are `crowded`, then yields, then sleeps. Gives the seconds that it
 * took after spinning. */
double wait_for(const uint64_t *counter, uint64_t value, bool crowded);

/* By processor: whether a thread of the team has it. */
typedef struct {
    bool is_taken[CPU_SETSIZE];
} Seats;

/* Pins this thread where the system has put it, which is an idle core if there is one; or, if that
 * is taken, to the next that it is allowed. */
void sit_down(Seats *seats);
/* Undoes that, if it was done. */
void stand_up(void);

#endif
