/* A net at work, as an accelerator. A functional model gives it tokens and transfers, and hears its
 * signals. */
#ifndef STACK_MARKING_H
#define STACK_MARKING_H

#include "stack/board.h"
#include "stack/net.h"

/* Items of one size, first in and first out. */
typedef struct {
    char *bytes;
    size_t first, end, capacity;
} Fifo;

typedef struct {
    uint32_t address, bytes;
    bool is_write;
} Transfer;

typedef struct {
    Fifo transfers, payload; /* the latter of the writes */
    uint64_t *replies;       /* the last of its window, as a ring */
    uint32_t oldest;
    uint64_t issue; /* the cycle for the next line of the transfer under way, or NO_CYCLE */
    uint32_t owner; /* that transfer's transition */
    uint64_t users; /* a bit for each that has this tag */
    uint64_t free;  /* the first cycle for the next */
} TagState;

typedef struct {
    uint64_t start;  /* of its next firing, or NO_CYCLE */
    uint64_t rested; /* the earliest that this could be */
    /* Of a firing that waits for its transfer. */
    uint64_t delay;
    int64_t signal, *outputs; /* for each arc its count, then its properties */
} TransitionState;

typedef struct {
    uint64_t cycle;
    int64_t value;
} Signal;

typedef struct Marking {
    Accelerator accelerator;
    const Net *net;
    bool (*hear)(struct Marking *marking, int64_t signal);
    uint64_t now;
    Fifo *places;
    int64_t *heads[MOST_PLACES],
        newest[MOST_PLACES]; /* each one's first token, and the time of its last */
    uint32_t counts[MOST_PLACES];
    TransitionState *transitions;
    TagState *tags;
    LIST(Signal) signals;
    uint64_t stale;        /* a bit for each transition whose start is to be found anew */
    uint64_t port_free;    /* It sends one request a cycle. */
    uint64_t idle_firings; /* since the last transfer or signal */
    bool is_wrong;
} Marking;

/* For a marking that is in the board. Leaves `hear`, and the accelerator's `access`, to the
 * caller. */
bool open_marking(Marking *marking, const Net *net);
void close_marking(Marking *marking);

/* These happen at `now`. After them, plan_marking() finds the next event; it fails if the net is
 * stuck. */
bool put_token(Marking *marking, uint32_t place, const int64_t *properties);
/* `data` is NULL for a read. */
void queue_transfer(Marking *marking, uint32_t tag, uint32_t address, uint32_t bytes,
                    const void *data);
bool plan_marking(Marking *marking);

#endif
