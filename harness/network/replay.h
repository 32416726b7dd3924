/* Feeds a trace to an engine, a few cycles ahead of it. */
#ifndef NETWORK_REPLAY_H
#define NETWORK_REPLAY_H

#include "base/heap.h"
#include "network/engine.h"
#include "network/trace.h"

typedef struct {
    Arena *arena;
    Trace trace;
    Traffic *traffic;
    Engine *engine;
    TraceItem item; /* the next, if `has_item` */
    bool has_item;
    bool has_overflowed; /* Some packets were offered late, since too many were waiting. */
    uint32_t live, most_live;
    Numbers free_tags;
    LIST(struct Waiter **) dependents; /* by tag: a list that ends with NULL, or NULL */
    void *waiters;                     /* a tree, by name */
    Heap released;
} Replay;

/* Call close_replay() whatever the result. */
bool open_replay(Arena *arena, Replay *replay, Course *course, Engine *engine, Error *error);
void close_replay(Replay *replay);
/* Offers the packets that may start before `end`. */
bool offer_until(Replay *replay, uint64_t end, Error *error);
/* Every delivery must be told of. Its dependents may start in the cycle after it. */
void note_delivery(Replay *replay, const Delivery *delivery);
/* The first cycle for which there is something to offer, or NEVER. */
uint64_t next_offer(const Replay *replay);

#endif
