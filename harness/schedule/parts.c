/* The steps of RepCut in turn, and the figures that say how well they went. */
#include "schedule/parts.h"

#include <math.h>

double imbalance_of(const double *amounts, uint32_t count)
{
    double sum = 0, most = 0;
    for (uint32_t i = 0; i < count; i++)
        sum += amounts[i], most = fmax(most, amounts[i]);
    return sum > 0 ? fmax(0, most * count / sum - 1) : 0;
}

/* Numbers the parts in the order of their first roots, and gives the count of those that have any.
 */
static uint32_t renumber(uint32_t *part, uint32_t roots)
{
    uint32_t number[MOST_PARTS] = {0}, count = 0;
    for (uint32_t i = 0; i < roots; i++) {
        if (!number[part[i]])
            number[part[i]] = ++count;
        part[i] = number[part[i]] - 1;
    }
    return count;
}

/* By node: a bit for each part that computes or reads it. */
static uint64_t *mark_parts(Arena *arena, const Module *module, const Cones *cones,
                            const uint32_t *part)
{
    uint64_t *in = NEW(arena, uint64_t, cones->count);
    Numbers hosts = cones->needs[cones->roots.at[0]];
    for (uint32_t i = 0; i < cones->roots.count; i++)
        in[cones->roots.at[i]] = UINT64_C(1) << part[i];
    for (uint32_t i = 0; i < hosts.count; i++)
        in[hosts.at[i]] = UINT64_C(1) << part[0];
    EACH_NODE_BACKWARDS (ref, &module->graph)
        for (uint32_t i = 0; i < module->graph.nodes.at[ref].count; i++)
            in[module->graph.nodes.at[ref].arg[i]] |= in[ref];
    return in;
}

/* Gives the imbalance. */
static double weigh_parts(const Module *module, const Cones *cones, const uint64_t *in,
                          uint32_t parts, double *replication)
{
    double loads[MOST_PARTS] = {0}, once = 0, copies = 0;
    EACH_NODE (ref, &module->graph) {
        once += cones->work[ref];
        for (uint64_t rest = in[ref]; rest; rest &= rest - 1)
            loads[__builtin_ctzll(rest)] += cones->work[ref], copies += cones->work[ref];
    }
    *replication = once > 0 ? fmax(0, copies / once - 1) : 0;
    return imbalance_of(loads, parts);
}

bool divide_module(Netlist *netlist, const Module *module, Profile profile, const Cones *cones,
                   uint32_t parts, Division *division, Error *error)
{
    Arena arena = {0};
    Hypergraph graph = intersect_cones(&arena, cones);
    parts = MIN(parts, graph.vertices);
    uint32_t *part = cut_hypergraph(&arena, &graph, parts, error);
    if (part) {
        Quality *q = &division->quality;
        double shares[MOST_PARTS] = {0};
        for (uint32_t i = 0; i < graph.vertices; i++)
            shares[part[i]] += graph.weights[i];
        q->imbalance_before = imbalance_of(shares, parts);
        q->imbalance_unrefined = weigh_parts(module, cones, mark_parts(&arena, module, cones, part),
                                             parts, &q->replication);
        balance_parts(cones, parts, part);
        parts = renumber(part, graph.vertices);
        const uint64_t *in = mark_parts(&arena, module, cones, part);
        q->imbalance_after = weigh_parts(module, cones, in, parts, &q->replication);
        extract_parts(netlist, module, profile, in, parts, division);
    }
    arena_free(&arena);
    return part;
}
