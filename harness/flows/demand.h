/* The traffic of a data centre: flows, each a steady stream of packets from one node to another.
 * Times are in microseconds, and sizes are those on the wire. */
#ifndef FLOWS_DEMAND_H
#define FLOWS_DEMAND_H

#include "network/network.h"

/* With the headers of PPP, IP, and UDP or TCP with its timestamps. */
enum { UDP_HEADERS = 30, TCP_HEADERS = 54, LARGEST_PACKET = 65000 };
enum { MOST_HOSTS = 1 << 14, MOST_ROWS = 1 << 24 };

typedef struct {
    uint32_t source, destination;
    double rate;           /* of packets */
    double bytes, squares; /* the mean of their size, and of its square */
    double burstiness;     /* the squared coefficient of variation of their gaps */
    bool has_own_size;     /* Its packets all have `bytes`, whatever the demand's sizes. */
} Flow;

/* A weighted range of whole sizes or, if `high` is 0, an exponential with the mean `low`. */
typedef struct {
    double low, high, weight;
} SizeRange;

typedef struct {
    double time;
    uint32_t source, destination, bytes;
} TimedPacket;

typedef struct Demand {
    const Network *network;
    LIST(SizeRange) sizes;
    Flow usual; /* what a flow is like, unless a file says otherwise */
    uint32_t count;
    bool is_complete;      /* Every node sends the usual flow to every other, and none is listed. */
    LIST(Flow) flows;      /* by source, then destination */
    Numbers by_node[2];    /* their indexes: in that order, and by destination */
    uint32_t *first_at[2]; /* where a node's start among those, and one more */
    LIST(TimedPacket) trace; /* if they were measured from one */
    double rate, load;       /* of all packets of data; the utilization of the busiest host link */
} Demand;

bool open_demand(Arena *arena, const Network *network, Demand *demand, Error *error);
Flow flow_at(const Demand *demand, uint32_t index);
/* The indexes of the flows that a node sends or receives. `scratch` has room for one for each node.
 */
Numbers flows_of(const Demand *demand, uint32_t node, bool is_received, uint32_t *scratch);

/* The time that a byte takes to leave by a port, and to cross its link. */
static inline double byte_time(const Network *network, uint32_t port)
{
    return 8.0 * WHOLE / (network->spec->link_mbps * network->ports.at[port].wire.bandwidth);
}

static inline double link_delay(const Network *network, uint32_t port)
{
    return network->spec->link_delay * network->ports.at[port].wire.latency;
}

static inline uint32_t least_bytes(const Spec *spec)
{
    return (spec->is_tcp ? TCP_HEADERS : UDP_HEADERS) + 1U;
}

/* listing.c: adds the flows of a table or a trace, and says whether it gave their rates. */
bool read_listing(Arena *arena, Demand *demand, bool *has_rates, Error *error);

#endif
