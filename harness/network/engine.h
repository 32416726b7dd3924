/* What a cycle-accurate engine is, and the course of a run, which is the same for every engine. */
#ifndef NETWORK_ENGINE_H
#define NETWORK_ENGINE_H

#include "network/traffic.h"

#include <stdio.h>

/* A network with its traffic, checked and ready to run at any load. */
typedef struct Scenario {
    Spec spec;
    Network network;
    Pattern pattern;
    bool has_pattern, takes_rate; /* A trace with times does not. */
    /* The credits that a channel must have before it is given to another packet. */
    uint32_t reopening;
    /* Estimates, from a sample of routes. */
    double mean_hops, idle_latency;
    uint64_t latency_limit;
} Scenario;

/* For a Spec that is in place. */
bool open_scenario(Arena *arena, Scenario *scenario, Error *error);
/* The most that a node can be asked to send. */
double highest_rate(const Scenario *scenario);

typedef struct Engine {
    /* Simulates the cycles before `end`. Gives a later cycle before which nothing will happen,
     * which is NEVER if nothing will. */
    uint64_t (*advance)(struct Engine *engine, uint64_t end);
    /* A node whose `due` was NEVER has a packet. */
    void (*wake)(struct Engine *engine, uint32_t node);
    /* All that the port has sent. */
    uint64_t (*flits_sent)(const struct Engine *engine, uint32_t port);
    /* When nothing moves: a channel whose buffer the first packet of this one's waits for, or
     * NO_INDEX if this one holds none. */
    uint32_t (*awaited)(const struct Engine *engine, uint32_t channel);
    Ledger *ledgers;
    uint32_t ledger_count;
    const char *fault; /* Set if it has broken a rule of its own. */
} Engine;

enum { PERCENTILES = 4, MOST_LOADS = 1000 };
extern const uint32_t PERMILLES[PERCENTILES];

/* What became of one load. NAN is what a backend does not know, or what has no meaning. */
typedef struct {
    double offered, accepted; /* flits for each node and cycle */
    double mean_latency, longest_latency, percentiles[PERCENTILES], mean_hops;
    double sent, delivered, measured; /* packets */
    bool is_saturated;
    uint64_t cycles, digest;
    double *utilization; /* optional: by port, as a share of its bandwidth */
} Result;

typedef struct {
    const Scenario *scenario;
    double rate;
    FILE *deliveries;   /* optional: takes a row of CSV for each */
    uint64_t *progress; /* counts cycles */
    Traffic traffic;    /* for the engine */
} Course;

#define DELIVERY_COLUMNS "packet,source,destination,flits,created,delivered,hops"

void start_course(Arena *arena, Course *course);
/* Warms up, measures, waits for the measured packets and empties the network. Fails with
 * STATUS_MISMATCH on a deadlock. */
bool run_course(Arena *arena, Course *course, Engine *engine, Result *result, Error *error);

#endif
