/* Fat trees of n levels. `fattree` is BookSim's, in which every switch has k children. `clos` is
 * that of data centres, in which every switch has k ports, so those at the top have twice as many
 * children as the rest.
 *
 * Routers are numbered level by level from the leaves, and within a level by the subtree that they
 * head. Their ports lead up first, and then down. */
#include "network/network.h"

#include <math.h>

typedef struct {
    uint32_t first;       /* router */
    uint32_t ups, downs;  /* ports of each */
    uint32_t width, span; /* the routers that head one subtree, and its nodes */
} Level;

/* Any way up to the nearest common ancestor, then the one way down. */
static Fan spread(const Network *network, uint32_t router, uint32_t to)
{
    const Level *levels = network->shape, *level = &levels[network->tiers[router]];
    uint32_t first = network->first_port.at[router];
    if ((router - level->first) / level->width != to / level->span)
        return (Fan){first, level->ups};
    return (Fan){level == levels ? network->node_port.at[to]
                                 : first + level->ups + to % level->span / level[-1].span,
                 1};
}

/* At random, with some `choices` to take the emptier of. */
static uint32_t route_up_and_down(const Network *network, uint32_t router, const Packet *packet,
                                  uint32_t choices, Way *ways)
{
    Fan fan = spread(network, router, packet->destination);
    choices = MIN(choices, fan.count);
    for (uint32_t i = 0; i < choices; i++)
        ways[i] = (Way){fan.first +
                            random_below(packet_random(network, packet, 2 * router + i), fan.count),
                        network->all_vcs};
    return choices;
}

static uint32_t route_at_random(const Network *network, uint32_t router, Packet *packet,
                                const Gauge *gauge, Way *ways)
{
    (void)gauge;
    return route_up_and_down(network, router, packet, 1, ways);
}

static uint32_t route_adaptively(const Network *network, uint32_t router, Packet *packet,
                                 const Gauge *gauge, Way *ways)
{
    uint32_t count = route_up_and_down(network, router, packet, 2, ways);
    sort_ways(ways, count, gauge);
    return count;
}

static void join_level(Network *network, const Level *level)
{
    const Level *above = level + 1;
    for (uint32_t r = level->first; r < above->first; r++) {
        uint32_t subtree = (r - level->first) / level->width,
                 place = (r - level->first) % level->width;
        for (uint32_t up = 0; up < level->ups; up++) {
            uint32_t parent = above->first + subtree / above->downs * above->width +
                              place * level->ups + up,
                     down = above->ups + subtree % above->downs;
            add_wire(network, r, up, parent, down, network->spec->link);
            add_wire(network, parent, down, r, up, network->spec->link);
        }
    }
}

static bool build_tree(Arena *arena, Network *network, uint32_t children, uint32_t top_children,
                       Error *error)
{
    uint32_t n = network->spec->n;
    double nodes = pow(children, n - 1) * top_children,
           routers = (n - 1) * nodes / children + nodes / top_children;
    if (!reserve_network(arena, network, routers, 2 * (n - 1) * nodes, nodes, error))
        return false;
    Level *levels = NEW(arena, Level, n);
    uint8_t *tiers = NEW(arena, uint8_t, (size_t)routers);
    network->shape = levels, network->tiers = tiers;
    for (uint32_t l = 0, width = 1; l < n; l++, width *= children) {
        uint32_t downs = l + 1 < n ? children : top_children;
        Level *level = &levels[l];
        *level = (Level){network->routers, l + 1 < n ? children : 0, downs, width, width * downs};
        for (uint32_t i = 0; i < network->nodes / downs; i++) {
            tiers[network->routers] = (uint8_t)l;
            add_router(arena, network, level->ups + (l ? downs : 0));
            for (uint32_t node = 0; !l && node < downs; node++)
                add_node(arena, network, i * downs + node, network->spec->node_link);
        }
    }
    for (uint32_t l = 0; l + 1 < n; l++)
        join_level(network, &levels[l]);
    return true;
}

static bool build_fattree(Arena *arena, Network *network, Error *error)
{
    network->radix = network->spec->k, network->digits = network->spec->n;
    return build_tree(arena, network, network->radix, network->radix, error);
}

static bool build_clos(Arena *arena, Network *network, Error *error)
{
    uint32_t k = network->spec->k;
    return k % 2 ? bad_key(network->spec, "k", error, "must be even")
                 : build_tree(arena, network, k / 2, k, error);
}

static const Routing ROUTINGS[] = {
    {"nca", NULL, route_at_random, 1, false, NULL, spread},
    {"anca", NULL, route_adaptively, 1, false, NULL, spread},
    {0},
};
const Topology FATTREE = {"fattree", build_fattree, ROUTINGS},
               CLOS = {"clos", build_clos, ROUTINGS};
