/* The ways of flows through a network, and what its queues are called. Each port has a queue for
 * its output; a node's is that of its own end. */
#ifndef FLOWS_PATHS_H
#define FLOWS_PATHS_H

#include "network/network.h"

typedef enum {
    HOST_UP,
    EDGE_UP,
    AGGREGATE_UP,
    CORE_DOWN,
    AGGREGATE_DOWN,
    EDGE_DOWN,
    BETWEEN_ROUTERS,
    QUEUE_TYPES
} QueueType;
extern const char *const QUEUE_TYPE_NAMES[QUEUE_TYPES];

QueueType queue_type(const Network *network, uint32_t port);
/* As "router 3 -> node 5". */
const char *queue_name(Arena *arena, const Network *network, uint32_t port);

/* Refuses a routing that depends on more than the destination. */
bool check_routing(const Network *network, Error *error);
/* All the ports of equal cost by which a router leads to a node. */
Fan equal_ways(const Network *network, uint32_t router, uint32_t destination);

/* The routers that lie between some nodes and one destination. */
typedef struct {
    const Network *network;
    uint32_t source, destination;
    Numbers order; /* Each comes after all that it leads to. */
    Fan *fans;     /* by router */
    uint32_t *stamps, stamp;
} Walk;

Walk new_walk(Arena *arena, const Network *network);
void start_walk(Walk *walk, uint32_t source, uint32_t destination);
/* Adds a router, with all that it leads to. */
void extend_walk(Walk *walk, uint32_t router);

#endif
