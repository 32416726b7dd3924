/* Chooses the topology and its routing, and holds what they share. */
#include "network/network.h"

static const Topology *const TOPOLOGIES[] = {&MESH,    &TORUS, &DRAGONFLY, &CHIPLET_DRAGONFLY,
                                             &FATTREE, &CLOS,  &GRAPH};

bool reserve_network(Arena *arena, Network *network, double routers, double ports, double nodes,
                     Error *error)
{
    double all_ports = ports + 2 * nodes;
    if (nodes > MOST_TERMINALS || routers > MOST_TERMINALS ||
        all_ports * network->vcs > MOST_CHANNELS)
        return bad_key(network->spec, "topology", error,
                       "would have %.4g nodes and %.4g virtual channels; the limits are %d and %d",
                       nodes, all_ports * network->vcs, MOST_TERMINALS, MOST_CHANNELS);
    network->ports.at = NEW(arena, NetPort, network->ports.capacity = (uint32_t)all_ports);
    network->nodes = network->node_port.count = (uint32_t)nodes;
    network->node_port.at = NEW(arena, uint32_t, network->nodes);
    return true;
}

void add_router(Arena *arena, Network *network, uint32_t ports)
{
    PUSH(arena, network->first_port, network->ports.count);
    while (ports--)
        PUSH(arena, network->ports,
             (NetPort){NO_INDEX, network->routers, NO_INDEX, {0}, ROLE_LINK});
    network->routers++;
}

void add_node(Arena *arena, Network *network, uint32_t node, Wire wire)
{
    uint32_t port = network->node_port.at[node] = network->ports.count,
             router = network->routers - 1;
    PUSH(arena, network->ports, (NetPort){port + 1, router, node, wire, ROLE_EJECT});
    PUSH(arena, network->ports, (NetPort){port, router, node, wire, ROLE_INJECT});
}

void add_wire(Network *network, uint32_t router, uint32_t port, uint32_t to_router,
              uint32_t to_port, Wire wire)
{
    NetPort *from = &network->ports.at[network->first_port.at[router] + port];
    from->peer = network->first_port.at[to_router] + to_port, from->wire = wire;
}

void sort_ways(Way *ways, uint32_t count, const Gauge *gauge)
{
    uint32_t used[MOST_WAYS];
    for (uint32_t i = 0, at; count > 1 && i < count; i++) {
        Way way = ways[i];
        uint32_t own = gauge->used(gauge, way.port);
        for (at = i; at && used[at - 1] > own; at--)
            ways[at] = ways[at - 1], used[at] = used[at - 1];
        ways[at] = way, used[at] = own;
    }
}

const char *end_name(Arena *arena, const Network *network, uint32_t port)
{
    const NetPort *end = &network->ports.at[port];
    return end->role == ROLE_INJECT ? format(arena, "node %u", end->node)
                                    : format(arena, "router %u", end->router);
}

static bool choose_routing(Arena *arena, Network *network, const Topology *topology, Error *error)
{
    const char *name = network->spec->routing;
    Strings names = {0};
    for (const Routing *r = topology->routings;; r++) {
        network->routing = r && r->name ? r : &SHORTEST_PATH;
        const char *alias = network->routing == &SHORTEST_PATH && topology != &GRAPH
                                ? NULL
                                : network->routing->alias;
        network->has_fixed_routes = r == topology->routings || network->routing == &SHORTEST_PATH;
        if (!name || equal(name, network->routing->name) || (alias && equal(name, alias)))
            return true;
        PUSH(arena, names, network->routing->name);
        if (network->routing == &SHORTEST_PATH)
            return bad_key(network->spec, "routing_function", error,
                           "is not modelled on this topology, which has %s",
                           join(arena, names, ", "));
    }
}

static uint64_t vc_range(uint32_t first, uint32_t end)
{
    return end > first ? UINT64_MAX >> (64 - (end - first)) << first : 0;
}

/* An escape has one channel and leaves the rest to the adaptive class. Other classes are equal. */
static bool divide_vcs(Network *network, Error *error)
{
    const Routing *routing = network->routing;
    uint32_t vcs = network->vcs,
             each = network->spec->has_narrow_classes ? 1 : vcs / routing->classes;
    if (vcs < routing->classes)
        return bad_key(network->spec, "num_vcs", error,
                       "is too few: the routing %s needs %u virtual channels against deadlock",
                       routing->name, routing->classes);
    network->all_vcs = vc_range(0, vcs);
    for (uint32_t i = 0; i < routing->classes; i++)
        network->class_vcs[i] = !routing->is_adaptive ? vc_range(i * each, (i + 1) * each)
                                : i                   ? vc_range(vcs - 1, vcs)
                                                      : vc_range(0, vcs - 1);
    return true;
}

bool has_unit_links(const Network *network)
{
    for (const NetPort *p = network->ports.at; p < network->ports.at + network->ports.count; p++)
        if (p->peer != NO_INDEX && p->wire.bandwidth != WHOLE)
            return false;
    return true;
}

/* A faster router queues flits at its outputs, and the engines keep a slot for each cycle of that.
 */
static bool check_switch(const Network *network, Error *error)
{
    enum { LONGEST_QUEUE = 16384 };
    const Spec *spec = network->spec;
    bool is_plain = has_unit_links(network);
    if (spec->speedup > WHOLE && (!is_plain || spec->vcs * spec->buffer > LONGEST_QUEUE))
        return bad_key(spec, "internal_speedup", error,
                       "needs links of one flit a cycle, and ports of at most %d flits",
                       LONGEST_QUEUE);
    return is_plain || spec->matching != MATCH_ISLIP ||
           bad_key(spec, "matching", error,
                   "needs links of one flit a cycle; set matching=output_first");
}

bool build_network(Arena *arena, const Spec *spec, Network *network, Error *error)
{
    *network = (Network){.spec = spec,
                         .vcs = spec->scope == OF_FLOWS ? 1 : spec->vcs,
                         .group_routers = 1,
                         .salt = mix64(~spec->seed)};
    Strings names = {0};
    for (size_t i = 0; i < COUNT_OF(TOPOLOGIES); i++)
        PUSH(arena, names, TOPOLOGIES[i]->name);
    uint32_t index = find_string(names, spec->topology);
    if (index >= COUNT_OF(TOPOLOGIES))
        return bad_key(spec, "topology", error, "is not modelled; there are %s",
                       join(arena, names, ", "));
    if (!choose_routing(arena, network, TOPOLOGIES[index], error) ||
        (spec->scope == OF_FLITS && !divide_vcs(network, error)) ||
        !TOPOLOGIES[index]->build(arena, network, error))
        return false;
    PUSH(arena, network->first_port, network->ports.count);
    return check_switch(network, error) &&
           (!network->routing->prepare || network->routing->prepare(arena, network, error));
}
