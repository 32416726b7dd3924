/* What a run uses besides time. Whatever the machine does not offer is NAN. */
#ifndef RUN_METERS_H
#define RUN_METERS_H

#include "base/arena.h"

enum { COUNTERS = 4, MOST_ZONES = 16 };
extern const char *const COUNTER_NAMES[COUNTERS];

/* Of this process and its children; the energy is that of all processor packages. */
typedef struct {
    double cpu_seconds, counts[COUNTERS], energy_joules;
} Usage;

typedef struct {
    double cpu_seconds;
    int counters[COUNTERS];
    const char *powercap;
    double energy[MOST_ZONES]; /* in microjoules, at the start */
} Meters;

#define POWERCAP "/sys/class/powercap"
void meters_start(Meters *meters, const char *powercap);
/* Adds to `usage`. */
void meters_stop(Meters *meters, Usage *usage);

/* The most memory that this process has had resident since the first of these. */
void reset_peak_memory(void);
uint64_t peak_memory_bytes(void);

#endif
