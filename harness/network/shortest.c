/* Routes of least latency on any topology, from a table. Nothing keeps them from deadlock. Of equal
 * paths it takes the one that BookSim's `anynet` does. */
#include "base/heap.h"
#include "network/network.h"

#include <string.h>

enum { MOST_TABLED = 8192, ROUTER_BITS = 16 };

static uint32_t route(const Network *network, uint32_t router, Packet *packet, const Gauge *gauge,
                      Way *ways)
{
    uint32_t to = router_of(network, packet->destination);
    (void)gauge;
    *ways = (Way){to == router ? network->node_port.at[packet->destination]
                               : network->first_port.at[router] +
                                     network->next_port[(size_t)router * network->routers + to],
                  network->all_vcs};
    return 1;
}

/* Dijkstra's search. A link of no latency still counts, or two routers could each choose the other.
 */
static void search_from(Arena *arena, const Network *network, uint32_t start, uint64_t *distances,
                        Heap *heap, uint16_t *next_port)
{
    memset(distances, 0xff, network->routers * sizeof *distances);
    distances[start] = 0;
    for (heap_push(arena, heap, start); heap->count;) {
        uint64_t key = heap_pop(heap), distance = key >> ROUTER_BITS;
        uint32_t router = (uint16_t)key, first = network->first_port.at[router];
        for (uint32_t p = first;
             distance == distances[router] && p < network->first_port.at[router + 1]; p++) {
            const NetPort *port = &network->ports.at[p];
            uint32_t other = port->peer == NO_INDEX ? router : network->ports.at[port->peer].router;
            uint64_t further = distance + MAX(1, port->wire.latency);
            if (further >= distances[other])
                continue;
            distances[other] = further;
            next_port[other] = router == start ? (uint16_t)(p - first) : next_port[router];
            heap_push(arena, heap, further << ROUTER_BITS | other);
        }
    }
}

static bool prepare(Arena *arena, Network *network, Error *error)
{
    size_t routers = network->routers;
    if (routers > MOST_TABLED)
        return bad_key(network->spec, "topology", error,
                       "has %zu routers, and shortest paths are tabled for at most %d", routers,
                       MOST_TABLED);
    uint16_t *table = NEW(arena, uint16_t, routers * routers);
    uint64_t *distances = NEW(arena, uint64_t, routers);
    Heap heap = {0};
    network->next_port = table;
    for (uint32_t start = 0; start < routers; start++) {
        search_from(arena, network, start, distances, &heap, table + start * routers);
        for (uint32_t r = 0; !start && r < routers; r++)
            if (distances[r] == UINT64_MAX)
                return bad_input(error, ((Where){network->spec->network_file, 0}),
                                 "no path leads from router 0 to router %u", r);
    }
    return true;
}

const Routing SHORTEST_PATH = {"shortest", "min", route, 1, false, prepare, NULL};
