/* Dragonflies: groups of switches, with a local link between any two switches of a group and a
 * global link between any two groups. In the chiplet form a switch is a square mesh of chiplets,
 * each with a node, and those on its rim have one of the switch's links each.
 *
 * A switch's links lie in slots: to the earlier switches of its group, to other groups, and to the
 * later switches. */
#include "network/network.h"

typedef struct {
    uint32_t nodes, switches, globals; /* of a switch, in a group, and of a switch */
    uint32_t groups;
    uint32_t side;  /* of the chiplet form; else 0 */
    uint32_t *rims; /* by slot: the chiplet that has it */
} Dragonfly;

/* The ports of a chiplet. */
enum { EAST, WEST, NORTH, SOUTH, OUTWARD, CHIPLET_PORTS };
/* In flits: how much longer the direct way's queue may be. It is BookSim's. */
enum { UGAL_BIAS = 30 };

static uint32_t local_slot(const Dragonfly *d, uint32_t from, uint32_t to)
{
    return to < from ? to : to - 1 + d->globals;
}

/* The slot by which a switch is left on the shortest way to a group. */
static uint32_t slot_to_group(const Dragonfly *d, uint32_t group, uint32_t member, uint32_t to,
                              bool *is_global)
{
    uint32_t link = to - (to > group), owner = link / d->globals;
    *is_global = owner == member;
    return *is_global ? member + link % d->globals : local_slot(d, member, owner);
}

/* Likewise to another switch. */
static uint32_t slot_to(const Dragonfly *d, uint32_t from, uint32_t to, bool *is_global)
{
    uint32_t group = from / d->switches, member = from % d->switches, goal = to / d->switches;
    *is_global = false;
    return group == goal ? local_slot(d, member, to % d->switches)
                         : slot_to_group(d, group, member, goal, is_global);
}

static uint32_t group_of_node(const Dragonfly *d, uint32_t node)
{
    return node / (d->nodes * d->switches);
}

/* The class is the number of global links that the packet has entered. */
static uint32_t route_by_way_of(const Network *network, uint32_t router, const Packet *packet,
                                uint32_t via, Way *ways)
{
    const Dragonfly *d = network->shape;
    uint32_t to = packet->destination / d->nodes, group = router / d->switches,
             home = group_of_node(d, packet->source),
             class = group == home                 ? 0
                     : group == via || via == home ? 1
                                                   : 2;
    bool is_global = false;
    uint32_t slot = to == router ? 0
                    : group == home && via != home
                        ? slot_to_group(d, group, router % d->switches, via, &is_global)
                        : slot_to(d, router, to, &is_global);
    *ways = (Way){to == router ? network->node_port.at[packet->destination]
                               : network->first_port.at[router] + slot,
                  network->class_vcs[class + is_global]};
    return 1;
}

static uint32_t route_minimal(const Network *network, uint32_t router, Packet *packet,
                              const Gauge *gauge, Way *ways)
{
    (void)gauge;
    return route_by_way_of(network, router, packet, group_of_node(network->shape, packet->source),
                           ways);
}

/* A random group, or the packet's own for the shortest way. */
static uint32_t detour(const Network *network, const Packet *packet)
{
    const Dragonfly *d = network->shape;
    uint32_t home = group_of_node(d, packet->source), goal = group_of_node(d, packet->destination),
             via = random_below(packet_random(network, packet, 0), d->groups);
    return goal == home || via == goal ? home : via;
}

static uint32_t route_valiant(const Network *network, uint32_t router, Packet *packet,
                              const Gauge *gauge, Way *ways)
{
    (void)gauge;
    return route_by_way_of(network, router, packet, detour(network, packet), ways);
}

/* Singh's UGAL: the first router weighs its two queues, with the detour's counting double. */
static uint32_t route_ugal(const Network *network, uint32_t router, Packet *packet,
                           const Gauge *gauge, Way *ways)
{
    if (packet->via == NO_INDEX) {
        Way direct, indirect;
        route_minimal(network, router, packet, gauge, &direct);
        route_valiant(network, router, packet, gauge, &indirect);
        bool is_short =
            gauge->used(gauge, direct.port) <= 2 * gauge->used(gauge, indirect.port) + UGAL_BIAS;
        packet->via =
            is_short ? group_of_node(network->shape, packet->source) : detour(network, packet);
    }
    return route_by_way_of(network, router, packet, packet->via, ways);
}

/* The steps towards the chiplet at which the packet leaves this switch, or the network. The one in
 * dimension order is first. */
static uint32_t chiplet_steps(const Network *network, uint32_t router, const Packet *packet,
                              uint64_t vcs, Way *ways)
{
    const Dragonfly *d = network->shape;
    uint32_t from = router / d->nodes, to = packet->destination / d->nodes,
             here = router % d->nodes, first = network->first_port.at[router], count = 0;
    uint32_t goal =
        from == to ? packet->destination % d->nodes : d->rims[slot_to(d, from, to, &(bool){false})];
    if (goal % d->side != here % d->side)
        ways[count++] = (Way){first + (goal % d->side > here % d->side ? EAST : WEST), vcs};
    if (goal / d->side != here / d->side)
        ways[count++] = (Way){first + (goal > here ? NORTH : SOUTH), vcs};
    if (!count)
        *ways = from == to ? (Way){first + CHIPLET_PORTS, network->all_vcs}
                           : (Way){first + OUTWARD, vcs};
    return count;
}

/* A class for each of the four switches that a packet may cross. */
static uint32_t route_chiplets(const Network *network, uint32_t router, Packet *packet,
                               const Gauge *gauge, Way *ways)
{
    const Dragonfly *d = network->shape;
    uint32_t here = router / d->nodes;
    (void)gauge;
    bool is_abroad = group_of_node(d, router) != group_of_node(d, packet->source);
    uint32_t class = is_abroad ? 2 : 0;
    if (is_abroad ? here == packet->destination / d->nodes : here != packet->source / d->nodes)
        class += 1;
    chiplet_steps(network, router, packet, network->class_vcs[class], ways);
    return 1;
}

/* CNSim's: adaptive within a switch, with dimension order as the escape. The escapes of different
 * switches depend on each other, so it can deadlock. */
static uint32_t route_chiplets_adaptively(const Network *network, uint32_t router, Packet *packet,
                                          const Gauge *gauge, Way *ways)
{
    const Dragonfly *d = network->shape;
    bool has_arrived = group_of_node(d, router) == group_of_node(d, packet->destination);
    uint32_t count = chiplet_steps(network, router, packet, network->class_vcs[has_arrived], ways);
    ways[count] = (Way){ways->port, count ? network->class_vcs[1] : ways->vcs};
    for (uint32_t i = 0; i < count; i++)
        ways[i].vcs = network->class_vcs[0];
    sort_ways(ways, count, gauge);
    return count + 1;
}

static void join_slots(Network *network, uint32_t from, uint32_t slot, uint32_t to,
                       uint32_t to_slot, Wire wire)
{
    const Dragonfly *d = network->shape;
    if (d->side)
        add_wire(network, from * d->nodes + d->rims[slot], OUTWARD,
                 to * d->nodes + d->rims[to_slot], OUTWARD, wire);
    else
        add_wire(network, from, slot, to, to_slot, wire);
}

static void join_switches(Network *network, Wire local)
{
    const Dragonfly *d = network->shape;
    Wire global = network->spec->global_link.bandwidth ? network->spec->global_link : local;
    for (uint32_t from = 0, count = d->switches; count && from < d->groups * count; from++) {
        uint32_t group = from / count, member = from % count;
        for (uint32_t other = 0; other < d->switches; other++)
            if (other != member)
                join_slots(network, from, local_slot(d, member, other), from - member + other,
                           local_slot(d, other, member), local);
        for (uint32_t i = 0; i < d->globals; i++) {
            uint32_t link = member * d->globals + i, far = link + (link >= group),
                     back = group - (group > far), owner = back / d->globals;
            join_slots(network, from, member + i, far * d->switches + owner,
                       owner + back % d->globals, global);
        }
    }
}

static bool build_switches(Arena *arena, Network *network, Error *error)
{
    const Spec *spec = network->spec;
    double members = spec->group_routers ? spec->group_routers : 2.0 * spec->k,
           globals = spec->global_links ? spec->global_links : spec->k,
           switches = members * (members * globals + 1);
    if (!reserve_network(arena, network, switches, switches * (members - 1 + globals),
                         switches * spec->k, error))
        return false;
    Dragonfly *d = NEW(arena, Dragonfly, 1);
    *d = (Dragonfly){
        spec->k, (uint32_t)members, (uint32_t)globals, (uint32_t)(switches / members), 0, NULL};
    network->shape = d, network->group_routers = d->switches;
    for (uint32_t node = 0; node < network->nodes; node++) {
        if (node % d->nodes == 0)
            add_router(arena, network, d->switches - 1 + d->globals);
        add_node(arena, network, node, spec->node_link);
    }
    join_switches(network, spec->link);
    return true;
}

/* Two thirds of the links are local, as in the CNSim paper. */
static bool build_chiplets(Arena *arena, Network *network, Error *error)
{
    const Spec *spec = network->spec;
    uint32_t side = spec->k, links = 4 * side - 4, members = links / 3 * 2,
             globals = links - members + 1;
    double size = (double)side * side * members * ((double)members * globals + 1);
    if (side < 2)
        return bad_key(spec, "k", error, "must be 2 or more");
    if (!reserve_network(arena, network, size, size * CHIPLET_PORTS, size, error))
        return false;
    Dragonfly *d = NEW(arena, Dragonfly, 1);
    *d = (Dragonfly){side * side,           members, globals,
                     members * globals + 1, side,    NEW(arena, uint32_t, links)};
    network->shape = d, network->group_routers = members * d->nodes;
    for (uint32_t i = 0, slot = 0; i < d->nodes; i++)
        if (i < side || i >= d->nodes - side || i % side == 0 || i % side == side - 1)
            d->rims[slot++] = i;
    for (uint32_t r = 0; r < network->nodes; r++) {
        add_router(arena, network, CHIPLET_PORTS);
        add_node(arena, network, r, spec->node_link);
        if (r % side) {
            add_wire(network, r, WEST, r - 1, EAST, spec->link);
            add_wire(network, r - 1, EAST, r, WEST, spec->link);
        }
        if (r % d->nodes >= side) {
            add_wire(network, r, SOUTH, r - side, NORTH, spec->link);
            add_wire(network, r - side, NORTH, r, SOUTH, spec->link);
        }
    }
    join_switches(network, spec->die_link);
    return true;
}

static const Routing SWITCH_ROUTINGS[] = {
    {"min", "minimal", route_minimal, 2, false, NULL, NULL},
    {"valiant", NULL, route_valiant, 3, false, NULL, NULL},
    {"ugal", NULL, route_ugal, 3, false, NULL, NULL},
    {0},
};
static const Routing CHIPLET_ROUTINGS[] = {
    {"min", "minimal", route_chiplets, 4, false, NULL, NULL},
    {"min_adapt", NULL, route_chiplets_adaptively, 2, true, NULL, NULL},
    {0},
};
const Topology DRAGONFLY = {"dragonfly", build_switches, SWITCH_ROUTINGS},
               CHIPLET_DRAGONFLY = {"chiplet_dragonfly", build_chiplets, CHIPLET_ROUTINGS};
