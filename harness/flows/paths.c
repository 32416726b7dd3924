#include "flows/paths.h"

#include "flows/hash.h"

const char *const QUEUE_TYPE_NAMES[QUEUE_TYPES] = {
    "host_up", "edge_up", "aggregate_up", "core_down", "aggregate_down", "edge_down", "router"};

QueueType queue_type(const Network *network, uint32_t port)
{
    const NetPort *own = &network->ports.at[port];
    if (own->role != ROLE_LINK || !network->tiers)
        return own->role == ROLE_INJECT  ? HOST_UP
               : own->role == ROLE_EJECT ? EDGE_DOWN
                                         : BETWEEN_ROUTERS;
    uint32_t tier = network->tiers[own->router];
    if (network->tiers[network->ports.at[own->peer].router] > tier)
        return tier ? AGGREGATE_UP : EDGE_UP;
    return tier + 1 == network->spec->n ? CORE_DOWN : AGGREGATE_DOWN;
}

const char *queue_name(Arena *arena, const Network *network, uint32_t port)
{
    return format(arena, "%s -> %s", end_name(arena, network, port),
                  end_name(arena, network, network->ports.at[port].peer));
}

bool check_routing(const Network *network, Error *error)
{
    return network->has_fixed_routes ||
           bad_key(network->spec, "routing_function", error,
                   "depends on the traffic or on chance, which flows do not model; leave it out");
}

static uint32_t nothing_used(const Gauge *gauge, uint32_t port)
{
    (void)gauge, (void)port;
    return 0;
}

/* Where the routing has no choice, it is asked as if the packet started here. */
Fan equal_ways(const Network *network, uint32_t router, uint32_t destination)
{
    if (network->routing->spread)
        return network->routing->spread(network, router, destination);
    uint32_t own = network->ports.at[network->first_port.at[router + 1] - 1].node;
    Packet packet = {.id = (uint64_t)router << 32 | destination,
                     .source = own == NO_INDEX ? 0 : own,
                     .destination = destination,
                     .via = NO_INDEX};
    Way ways[MOST_WAYS];
    network->routing->route(network, router, &packet, &(Gauge){nothing_used}, ways);
    return (Fan){ways->port, 1};
}

/* The equal ways among which `ecmp` divides a flow. Only `flow` looks at the source. */
static Fan fan_of(const Network *network, uint32_t router, uint32_t source, uint32_t destination)
{
    Fan fan = equal_ways(network, router, destination);
    if (fan.count > 1 && network->spec->ecmp == ECMP_FLOW)
        fan.first += hash_flow(network->salt, router, source, destination, fan.count);
    return (Fan){fan.first, network->spec->ecmp == ECMP_PACKET ? fan.count : 1};
}

Walk new_walk(Arena *arena, const Network *network)
{
    return (Walk){.network = network,
                  .order.at = NEW(arena, uint32_t, network->routers),
                  .fans = NEW(arena, Fan, network->routers),
                  .stamps = NEW(arena, uint32_t, network->routers)};
}

void start_walk(Walk *walk, uint32_t source, uint32_t destination)
{
    walk->source = source, walk->destination = destination, walk->order.count = 0, walk->stamp++;
}

void extend_walk(Walk *walk, uint32_t router)
{
    if (walk->stamps[router] == walk->stamp)
        return;
    const NetPort *ports = walk->network->ports.at;
    Fan fan = walk->fans[router] = fan_of(walk->network, router, walk->source, walk->destination);
    walk->stamps[router] = walk->stamp;
    for (uint32_t p = fan.first; p < fan.first + fan.count && ports[p].role == ROLE_LINK; p++)
        extend_walk(walk, ports[ports[p].peer].router);
    walk->order.at[walk->order.count++] = router;
}
