/* Meshes and tori of k routers a side in n dimensions, on one die or cut into chiplets. Port 2d
 * leads up dimension d, and port 2d + 1 down. */
#include "base/bits.h"
#include "network/network.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    uint32_t k, n, bits;
    uint64_t *places; /* by router: its coordinates, `bits` for each */
    uint8_t dimension_of_bit[64];
} Grid;

static int32_t coordinate(const Grid *grid, uint32_t router, uint32_t dimension)
{
    return (int32_t)(grid->places[router] >> dimension * grid->bits & ((1U << grid->bits) - 1));
}

static int32_t distance(const Grid *grid, uint32_t from, uint32_t to, uint32_t dimension)
{
    return coordinate(grid, to, dimension) - coordinate(grid, from, dimension);
}

/* n if they are the same. The port of that dimension is the node's. */
static uint32_t first_difference(const Grid *grid, uint32_t a, uint32_t b)
{
    uint64_t end = UINT64_C(1) << grid->n * grid->bits;
    return grid->dimension_of_bit[__builtin_ctzll((grid->places[a] ^ grid->places[b]) | end)];
}

static Way way_along(const Network *network, uint32_t router, uint32_t dimension, bool is_down,
                     uint64_t vcs)
{
    return (Way){network->first_port.at[router] + 2 * dimension + is_down, vcs};
}

static uint32_t route_in_order(const Network *network, uint32_t router, Packet *packet,
                               const Gauge *gauge, Way *ways)
{
    (void)gauge;
    uint32_t dimension = first_difference(network->shape, router, packet->destination);
    *ways = way_along(network, router, dimension,
                      distance(network->shape, router, packet->destination, dimension) < 0,
                      network->all_vcs);
    return 1;
}

/* The class says whether the destination lies below the source, as in BookSim. In each direction of
 * a ring, that parts the packets that cross its ends from those that do not. */
static uint32_t route_ring_in_order(const Network *network, uint32_t router, Packet *packet,
                                    const Gauge *gauge, Way *ways)
{
    const Grid *grid = network->shape;
    uint32_t dimension = first_difference(grid, router, packet->destination);
    if (dimension == grid->n)
        return route_in_order(network, router, packet, gauge, ways);
    int32_t span = distance(grid, packet->source, packet->destination, dimension),
            excess = 2 * abs(span) - (int32_t)grid->k;
    bool wraps = excess ? excess > 0 : packet_random(network, packet, dimension) & 1;
    *ways =
        way_along(network, router, dimension, (span < 0) != wraps, network->class_vcs[span < 0]);
    return 1;
}

/* Every step down that is left or, if there is none, every step up. */
static uint32_t add_negative_first(const Network *network, uint32_t router, uint32_t to,
                                   uint64_t vcs, const Gauge *gauge, Way *ways)
{
    const Grid *grid = network->shape;
    uint32_t count = 0;
    for (int32_t sign = -1; sign <= 1 && !count; sign += 2)
        for (uint32_t d = 0; d < grid->n; d++)
            if (sign * distance(grid, router, to, d) > 0)
                ways[count++] = way_along(network, router, d, sign < 0, vcs);
    sort_ways(ways, count, gauge);
    return count;
}

static bool needs_wrap(const Grid *grid, uint32_t router, uint32_t to, uint32_t dimension)
{
    return 2 * abs(distance(grid, router, to, dimension)) > (int32_t)grid->k;
}

/* Every step that leads nearer, on the adaptive channels. */
static uint32_t add_minimal(const Network *network, uint32_t router, uint32_t to, bool may_wrap,
                            const Gauge *gauge, Way *ways)
{
    const Grid *grid = network->shape;
    uint32_t count = 0;
    for (uint32_t d = 0; d < grid->n; d++) {
        int32_t span = distance(grid, router, to, d);
        if (span)
            ways[count++] = way_along(network, router, d,
                                      (span < 0) != (may_wrap && needs_wrap(grid, router, to, d)),
                                      network->class_vcs[0]);
    }
    sort_ways(ways, count, gauge);
    return count;
}

/* Glass and Ni's turn model. */
static uint32_t route_by_turns(const Network *network, uint32_t router, Packet *packet,
                               const Gauge *gauge, Way *ways)
{
    return router == packet->destination ? route_in_order(network, router, packet, gauge, ways)
                                         : add_negative_first(network, router, packet->destination,
                                                              network->all_vcs, gauge, ways);
}

/* Duato's protocol, with that as its escape. */
static uint32_t route_negative_first(const Network *network, uint32_t router, Packet *packet,
                                     const Gauge *gauge, Way *ways)
{
    uint32_t to = packet->destination, count = add_minimal(network, router, to, false, gauge, ways);
    return count ? count + add_negative_first(network, router, to, network->class_vcs[1], gauge,
                                              ways + count)
                 : route_in_order(network, router, packet, gauge, ways);
}

/* Luo and Xiang's CLUE. A packet that has yet to wrap can escape only over the wrapping link of the
 * lowest such dimension. Any other escapes as in a mesh. */
static uint32_t route_clue(const Network *network, uint32_t router, Packet *packet,
                           const Gauge *gauge, Way *ways)
{
    const Grid *grid = network->shape;
    uint32_t to = packet->destination, count = add_minimal(network, router, to, true, gauge, ways);
    if (!count)
        return route_in_order(network, router, packet, gauge, ways);
    for (uint32_t d = 0; d < grid->n; d++) {
        int32_t here = coordinate(grid, router, d);
        if (!needs_wrap(grid, router, to, d))
            continue;
        if (here == 0 || here == (int32_t)grid->k - 1)
            ways[count++] = way_along(network, router, d, here == 0, network->class_vcs[1]);
        return count;
    }
    return count +
           add_negative_first(network, router, to, network->class_vcs[1], gauge, ways + count);
}

/* Of the link from `place` up to the next. */
static Wire wire_after(const Spec *spec, uint32_t place)
{
    if (place + 1 == spec->k && spec->wrap_link.bandwidth)
        return spec->wrap_link;
    return spec->chiplets > 1 && (place + 1) % (spec->k / spec->chiplets) == 0 ? spec->die_link
                                                                               : spec->link;
}

static bool build_grid(Arena *arena, Network *network, bool wraps, Error *error)
{
    const Spec *spec = network->spec;
    uint32_t k = spec->k, n = spec->n;
    double size = pow(k, n);
    if (k < 2 || k % spec->chiplets)
        return bad_key(spec, "k", error, "must be 2 or more, and a multiple of `chiplets`");
    if (!reserve_network(arena, network, size, 2 * n * size, size, error))
        return false;
    Grid *grid = NEW(arena, Grid, 1);
    *grid = (Grid){k, n, bit_length(k - 1), NEW(arena, uint64_t, network->nodes), {0}};
    for (uint32_t bit = 0; bit <= n * grid->bits; bit++)
        grid->dimension_of_bit[bit] = (uint8_t)(bit / grid->bits);
    for (uint32_t r = 0; r < network->nodes; r++) {
        add_router(arena, network, 2 * n);
        add_node(arena, network, r, spec->node_link);
    }
    for (uint32_t r = 0; r < network->nodes; r++) {
        for (uint32_t d = 0, stride = 1; d < n; d++, stride *= k) {
            uint32_t place = r / stride % k, next = place + 1 < k ? r + stride : r - place * stride;
            grid->places[r] |= (uint64_t)place << d * grid->bits;
            if (next < r && !wraps)
                continue;
            add_wire(network, r, 2 * d, next, 2 * d + 1, wire_after(spec, place));
            add_wire(network, next, 2 * d + 1, r, 2 * d, wire_after(spec, place));
        }
    }
    network->shape = grid, network->radix = k, network->digits = n;
    network->columns = n <= 2 ? k : 0;
    return true;
}

static bool build_mesh(Arena *arena, Network *network, Error *error)
{
    return build_grid(arena, network, false, error);
}

static bool build_torus(Arena *arena, Network *network, Error *error)
{
    return build_grid(arena, network, true, error);
}

static const Routing MESH_ROUTINGS[] = {
    {"dim_order", "dor", route_in_order, 1, false, NULL, NULL},
    {"turn_model", NULL, route_by_turns, 1, false, NULL, NULL},
    {"negative_first", NULL, route_negative_first, 2, true, NULL, NULL},
    {0},
};
static const Routing TORUS_ROUTINGS[] = {
    {"dim_order", "dor", route_ring_in_order, 2, false, NULL, NULL},
    {"clue", NULL, route_clue, 2, true, NULL, NULL},
    {0},
};
const Topology MESH = {"mesh", build_mesh, MESH_ROUTINGS},
               TORUS = {"torus", build_torus, TORUS_ROUTINGS};
