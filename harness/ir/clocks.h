/* A design's clocks. */
#ifndef IR_CLOCKS_H
#define IR_CLOCKS_H

#include "ir/netlist.h"
#include "ir/waveform.h"

/* Periods are in thousandths of whatever unit the user has in mind. */
enum {
    PERIOD_SCALE = 1000,
    DEFAULT_PERIOD = 10 * PERIOD_SCALE,
    LONGEST_PERIOD = 1000000 * PERIOD_SCALE
};

typedef struct {
    const char *name;
    uint32_t period; /* 0 for that of the first */
    Where where;
} Clock;
typedef LIST(Clock) Clocks;

typedef struct {
    Clocks clocks; /* the first defines the cycle */
    /* Whether there is at most one clock and its fall changes no state, so that a peer may apply
     * the fall together with the next inputs. */
    bool fall_is_idle;
} Clocking;

Strings clock_names(Arena *arena, Clocks clocks);
Waveform waveform_of(Clocks clocks);

#endif
