/* A network: routers, the links between their ports, and how packets find their way.
 *
 * A link joins two ports, and has a wire each way. A router's ports are consecutive: those of its
 * links, then a pair for each node, of which the second is the node's own end. Each port has the
 * same number of virtual channels, and channel `port * vcs + vc` stands both for the buffer behind
 * that port's input and for the credits of its output. */
#ifndef NETWORK_NETWORK_H
#define NETWORK_NETWORK_H

#include "base/mix.h"
#include "network/spec.h"

#define NO_INDEX UINT32_MAX
#define NEVER UINT64_MAX
#define LAST_CYCLE ((UINT64_C(1) << 40) - 1)
enum { MOST_CHANNELS = 1 << 26, MOST_WAYS = 48 };

typedef enum { ROLE_LINK, ROLE_EJECT, ROLE_INJECT } Role;

typedef struct {
    uint32_t peer; /* NO_INDEX at the edge of a mesh */
    uint32_t router, node;
    Wire wire; /* that leaves it */
    Role role;
} NetPort;

typedef struct {
    uint64_t id; /* the older of two has the lower */
    uint64_t created;
    uint32_t source, destination;
    uint32_t via;  /* for the routing to keep a choice in; at first NO_INDEX */
    uint32_t tag;  /* for the traffic */
    uint32_t next; /* for the engine */
    uint16_t flits, hops;
} Packet;

/* An output that a packet may take, on any of a set of virtual channels. */
typedef struct {
    uint32_t port;
    uint64_t vcs;
} Way;

/* Consecutive ports of one router. */
typedef struct {
    uint32_t first, count;
} Fan;

/* Says how many credits of an output are away. */
typedef struct Gauge {
    uint32_t (*used)(const struct Gauge *gauge, uint32_t port);
} Gauge;

typedef struct Network Network;

/* Lists the ways on from a router, the best first, and gives their count. The gauge may change only
 * their order, and the first choice of the packet's `via`. */
typedef uint32_t Route(const Network *network, uint32_t router, Packet *packet, const Gauge *gauge,
                       Way *ways);

typedef struct {
    const char *name, *alias;
    Route *route;
    uint32_t classes; /* of virtual channels, which it needs one each of */
    bool is_adaptive; /* Its last channel is an escape, which needs packets to cut through. */
    /* Optional: makes its tables. */
    bool (*prepare)(Arena *arena, Network *network, Error *error);
    /* Optional: all its ways of equal cost, where it has several. */
    Fan (*spread)(const Network *network, uint32_t router, uint32_t destination);
} Routing;

struct Network {
    const Spec *spec;
    uint32_t routers, nodes, vcs;
    LIST(NetPort) ports;
    Numbers first_port; /* by router, and one more */
    Numbers node_port;  /* by node: where its router ejects */

    /* What the topology says of itself. */
    const void *shape;
    uint32_t radix, digits; /* if nodes are numbered by coordinates */
    uint32_t columns;       /* if the routers lie in rows */
    const uint8_t *tiers;   /* of a fat tree, by router: 0 at the leaves */
    uint32_t group_routers; /* that have short links between them */

    const Routing *routing;
    bool has_fixed_routes;     /* It is the topology's first, or the shortest. */
    const uint16_t *next_port; /* of shortest paths: by router, then destination router */
    uint64_t all_vcs, class_vcs[4];
    uint64_t salt; /* for random choices */
};

bool build_network(Arena *arena, const Spec *spec, Network *network, Error *error);

/* Whether every link passes one flit a cycle. */
bool has_unit_links(const Network *network);
/* As "router 3" or "node 5". */
const char *end_name(Arena *arena, const Network *network, uint32_t port);

/* The same for a packet wherever it is asked, and unrelated between `purposes`. */
static inline uint64_t packet_random(const Network *network, const Packet *packet, uint64_t purpose)
{
    return mix64(mix64(packet->id ^ network->salt) + purpose);
}

static inline uint32_t router_of(const Network *network, uint32_t node)
{
    return network->ports.at[network->node_port.at[node]].router;
}

/* The topologies share the rest. Each has a list of routings that starts with its default. */
typedef struct {
    const char *name;
    bool (*build)(Arena *arena, Network *network, Error *error);
    const Routing *routings;
} Topology;
extern const Topology MESH, TORUS, DRAGONFLY, CHIPLET_DRAGONFLY, FATTREE, CLOS, GRAPH;
extern const Routing SHORTEST_PATH;

/* Refuses a network that is too large, and else makes room for it. `ports` are those of links. */
bool reserve_network(Arena *arena, Network *network, double routers, double ports, double nodes,
                     Error *error);
void add_router(Arena *arena, Network *network, uint32_t ports);
/* To the router last added. */
void add_node(Arena *arena, Network *network, uint32_t node, Wire wire);
/* Sets one direction of a link. */
void add_wire(Network *network, uint32_t router, uint32_t port, uint32_t to_router,
              uint32_t to_port, Wire wire);
/* Puts first the ways with the most room, and keeps the order of equals. */
void sort_ways(Way *ways, uint32_t count, const Gauge *gauge);

#endif
