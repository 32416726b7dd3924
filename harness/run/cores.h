/* Where samples run, and how steady the machine is there. */
#ifndef RUN_CORES_H
#define RUN_CORES_H

#include "base/error.h"

typedef struct {
    struct hwloc_topology *topology;
    Numbers order;     /* the allowed processors, by the system's numbers, best first */
    double other_load; /* how many of them other programs kept busy */
} Cores;

/* Watches the machine for a moment. Call cores_close() whatever the result. */
bool cores_open(Arena *arena, Cores *cores, Error *error);
void cores_close(Cores *cores);
/* Keeps this thread, and the processes that it starts, to the best `count` processors. */
bool pin_to(const Cores *cores, uint32_t count);

/* The seconds that a fixed loop takes now, about a thousandth; NAN on a kind of processor for
 * which there is none. It is slower while the clock is, or a sibling thread is busy. */
double probe_speed(void);

#endif
