/* Cones, clusters and the intersection hypergraph (RepCut, section 4.2).
 *
 * The paper walks every cone, which takes quadratic time on a deep design. Here a node's set of
 * roots is the union of its users' sets, and equal sets are stored once. A set keeps only the roots
 * that come first in a fixed random order; that sample of a union follows from the samples of its
 * parts. */
#include "schedule/parts.h"

#include "ir/stimulus.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

enum { MOST_PINS = 600 };

static bool is_hosts(const Module *m, const Node *node)
{
    return node->op == OP_INPUT || node->op == OP_OUTPUT ||
           (node->op == OP_NEXT && m->registers.at[node->imm].handle);
}

Cones find_cones(Arena *arena, const Module *module, const double *work, double shared)
{
    const Graph *graph = &module->graph;
    uint32_t first_memory = graph->nodes.count, host = first_memory + module->memories.count;
    Cones cones = {host + 1,
                   NEW(arena, Numbers, host + 1),
                   NEW(arena, double, host + 1),
                   NEW(arena, double, host + 1),
                   {0}};
    const Ref *reg_node = register_nodes(arena, module, OP_REG);
    PUSH(arena, cones.roots, host);
    EACH_NODE (ref, graph) {
        const Node *node = &graph->nodes.at[ref];
        Numbers *needs = &cones.needs[ref];
        needs->at = NEW(arena, uint32_t, needs->capacity = node->count + 1);
        cones.work[ref] = work[ref];
        for (uint32_t i = 0; i < node->count; i++)
            if (graph->nodes.at[node->arg[i]].op != OP_CONST)
                PUSH(arena, *needs, node->arg[i]);
        if (node->op == OP_READ || node->op == OP_WRITE)
            PUSH(arena, *needs, first_memory + node->imm);
        if (node->op == OP_WRITE)
            cones.traffic[first_memory + node->imm] += node->count * shared;
        if (node->op == OP_WRITE)
            cones.traffic[ref] = -(double)node->count * shared;
        Ref held = node->op == OP_NEXT ? reg_node[node->imm] : node->op == OP_INPUT ? ref : NONE;
        if (held != NONE)
            cones.traffic[held] =
                shared / (graph->nodes.at[held].width == 1 ? BITS_PER_SHARED_WORD : 1);
        if (held != NONE && node->op == OP_NEXT) {
            PUSH(arena, *needs, held);
            cones.traffic[ref] = -cones.traffic[held];
        }
        if (is_hosts(module, node))
            PUSH(arena, cones.needs[host], ref);
        else if (!node->width)
            PUSH(arena, cones.roots, ref);
    }
    return cones;
}

/* Roots, each below its place in the random order, and sorted by that. */
typedef LIST(uint64_t) Keys;

typedef struct {
    Keys keys;
    double work, traffic;
    uint32_t last_joined; /* the node */
} Cluster;

typedef struct {
    Arena arena;
    LIST(Cluster) clusters; /* from 1 */
    uint32_t *table, table_size;
    Keys joined, spare;
} Clusterer;

static uint32_t cluster_of(Clusterer *c, Keys keys)
{
    size_t bytes = keys.count * sizeof *keys.at;
    for (uint64_t i = XXH3_64bits(keys.at, bytes);; i++) {
        uint32_t *slot = &c->table[i & (c->table_size - 1)];
        if (!*slot) {
            *slot = c->clusters.count;
            keys.at = arena_copy(&c->arena, keys.at, keys.count, sizeof *keys.at);
            PUSH(&c->arena, c->clusters, (Cluster){.keys = keys});
        }
        Keys other = c->clusters.at[*slot].keys;
        if (other.count == keys.count && !memcmp(other.at, keys.at, bytes))
            return *slot;
    }
}

static void join_keys(Clusterer *c, Keys more)
{
    Keys old = c->joined, *out = &c->spare;
    out->count = 0;
    for (uint32_t i = 0, j = 0; out->count < MOST_PINS && (i < old.count || j < more.count);) {
        uint64_t x = i < old.count ? old.at[i] : UINT64_MAX;
        uint64_t y = j < more.count ? more.at[j] : UINT64_MAX;
        out->at[out->count++] = MIN(x, y);
        i += x <= y, j += y <= x;
    }
    c->joined = *out, c->spare = old;
}

/* The cluster of a node whose users are in those. */
static uint32_t join_clusters(Clusterer *c, uint32_t node, Numbers users)
{
    if (users.count == 1)
        return users.at[0];
    c->joined.count = 0;
    for (uint32_t i = 0; i < users.count; i++) {
        Cluster *cluster = &c->clusters.at[users.at[i]];
        if (cluster->last_joined != node)
            join_keys(c, cluster->keys);
        cluster->last_joined = node;
    }
    return cluster_of(c, c->joined);
}

static void find_clusters(Clusterer *c, const Cones *cones)
{
    Numbers *of_users = NEW(&c->arena, Numbers, cones->count), ready = {0};
    for (uint32_t node = 0; node < cones->count; node++)
        for (uint32_t i = 0; i < cones->needs[node].count; i++)
            of_users[cones->needs[node].at[i]].capacity++;
    for (uint32_t node = 0; node < cones->count; node++)
        of_users[node].at = NEW(&c->arena, uint32_t, of_users[node].capacity + 1);
    for (uint32_t i = 0; i < cones->roots.count; i++) {
        Numbers *own = &of_users[cones->roots.at[i]];
        own->at[own->count++] = cluster_of(c, (Keys){&(uint64_t){mix64(i) << 32 | i}, 1, 0});
        PUSH(&c->arena, ready, cones->roots.at[i]);
    }
    while (ready.count) {
        uint32_t node = ready.at[--ready.count], own = join_clusters(c, node, of_users[node]);
        c->clusters.at[own].work += cones->work[node];
        c->clusters.at[own].traffic += MAX(0, cones->traffic[node]);
        for (uint32_t i = 0; i < cones->needs[node].count; i++) {
            Numbers *users = &of_users[cones->needs[node].at[i]];
            users->at[users->count++] = own;
            if (users->count == users->capacity)
                PUSH(&c->arena, ready, cones->needs[node].at[i]);
        }
    }
}

/* The paper's formula 1. The roots of a sampled set are not all known, so none gets a share of it.
 */
Hypergraph intersect_cones(Arena *arena, const Cones *cones)
{
    Clusterer c = {.table_size = 1U << bit_length(2 * cones->count)};
    c.table = NEW(&c.arena, uint32_t, c.table_size);
    c.joined.at = NEW(&c.arena, uint64_t, MOST_PINS),
    c.spare.at = NEW(&c.arena, uint64_t, MOST_PINS);
    PUSH(&c.arena, c.clusters, (Cluster){0});
    find_clusters(&c, cones);

    Hypergraph graph = {cones->roots.count, NEW(arena, double, cones->roots.count), {0}};
    for (const Cluster *cluster = c.clusters.at + 1; cluster < c.clusters.at + c.clusters.count;
         cluster++) {
        uint32_t count = cluster->keys.count;
        Edge edge = {{NEW(arena, uint32_t, count), count, 0}, cluster->work + cluster->traffic};
        for (uint32_t i = 0; i < count; i++) {
            edge.pins.at[i] = (uint32_t)cluster->keys.at[i];
            graph.weights[edge.pins.at[i]] += count < MOST_PINS ? cluster->work / count : 0;
        }
        if (count > 1 && edge.weight > 0)
            PUSH(arena, graph.edges, edge);
    }
    arena_free(&c.arena);
    return graph;
}
