/* Cuts the molds into sweeps, and ranks those. All molds together are a graph, in which an inlet
 * depends on the outlets that any member reads through it. A register's outlet is of the cycle
 * before, so a design whose instances meet only at registers has one sweep for each kind.
 *
 * An outlet is made as early as it can be, and all else as late. State changes in a kind's last
 * sweep.
 *
 * A path from one member to another of its kind, such as a carry chain or a tree of adders, is a
 * loop in this graph, though there is none in the design. Sweeps on a loop have odd ranks, and a
 * level for each member. */
#include "roll/kinds.h"

#include <stdlib.h>

enum { MOST_REPEATED_COST = 3 };

/* Which kinds on a loop are cut wherever their paths join, since they cannot run whole. */
typedef enum { CUT_NONE, CUT_SINGLE, CUT_ALL } Cut;

typedef struct {
    Arena arena;
    Roller *r;
    Graph graph;     /* of all molds, each node with its kind as `owner` */
    uint32_t *first; /* by kind: what its nodes add to their Refs */
    const uint32_t *loop;
    uint32_t *rank;
    uint32_t *sweep_of;
    uint32_t *group; /* by node on a loop: those with equal groups depend on the same inlets */
    Map sweeps;
} Ranker;

static Ref maker_of(const Ranker *k, Tap tap)
{
    const Outlet *outlet = outlet_at(k->r, tap);
    return outlet && !outlet->is_register ? k->first[tap.kind] + outlet->node : NONE;
}

static void join_molds(Ranker *k)
{
    const Roller *r = k->r;
    k->first = NEW(&k->arena, uint32_t, r->kinds.count + 1);
    for (uint32_t i = 0; i < r->kinds.count; i++)
        k->first[i + 1] = k->first[i] + r->kinds.at[i].mold->graph.nodes.count;
    uint32_t count = k->graph.nodes.count = k->first[r->kinds.count];
    k->graph.nodes.at = NEW(&k->arena, Node, count);
    Ref *last_user = NEW(&k->arena, Ref, count);
    for (uint32_t i = 0; i < r->kinds.count; i++) {
        const Kind *kind = &r->kinds.at[i];
        EACH_NODE (ref, &kind->mold->graph) {
            Node node = kind->mold->graph.nodes.at[ref];
            Numbers args = {0};
            for (uint32_t j = 0; j < node.count; j++)
                PUSH(&k->arena, args, k->first[i] + node.arg[j]);
            for (uint32_t m = 0; node.op == OP_INPUT && m < members_of(kind); m++) {
                Ref maker = maker_of(k, kind->inlets.at[node.imm].taps[m]);
                if (maker != NONE && last_user[maker] != k->first[i] + ref)
                    PUSH(&k->arena, args, maker);
                last_user[maker] = k->first[i] + ref;
            }
            node.arg = args.at, node.count = args.count, node.owner = i;
            k->graph.nodes.at[k->first[i] + ref] = node;
        }
    }
}

static uint32_t rank_after(uint32_t rank)
{
    return (rank + 2) & ~1U;
}

static uint32_t earliest(const Ranker *k, Ref ref)
{
    const Node *node = &k->graph.nodes.at[ref];
    uint32_t rank = 0;
    for (uint32_t i = 0; i < node->count; i++) {
        Ref arg = node->arg[i];
        if (!k->loop[arg] || k->loop[arg] != k->loop[ref])
            rank = MAX(rank, k->loop[arg] || node->op == OP_INPUT ? rank_after(k->rank[arg])
                                                                  : k->rank[arg]);
    }
    return rank;
}

static uint32_t sweep_for(Ranker *k, Ref ref, const char *key)
{
    uint32_t index;
    if (!map_get(&k->sweeps, key, &index)) {
        map_put(&k->arena, &k->sweeps, key, index = k->r->sweeps.count);
        PUSH(
            &k->r->arena, k->r->sweeps,
            (Sweep){k->graph.nodes.at[ref].owner, k->rank[ref], k->loop[ref], .order_at = NO_SLOT});
    }
    return index;
}

static void cut_loop(Ranker *k, Numbers nodes, Cut cut)
{
    k->sweeps = (Map){0};
    for (uint32_t i = 0; i < nodes.count; i++) {
        Ref ref = nodes.at[i];
        const Node *node = &k->graph.nodes.at[ref];
        k->group[ref] = ref;
        if (node->op == OP_INPUT)
            continue;
        Buffer key = {.arena = &k->arena};
        append(&key, "%u", node->owner);
        uint32_t groups = 0;
        bool is_cut =
            cut == CUT_ALL || (cut == CUT_SINGLE && members_of(&k->r->kinds.at[node->owner]) == 1);
        for (uint32_t j = 0, last = NONE; is_cut && j < node->count; j++)
            if (k->loop[node->arg[j]] == k->loop[ref] && k->group[node->arg[j]] != last)
                k->group[ref] = last = k->group[node->arg[j]], groups++;
        k->group[ref] = groups == 1 ? k->group[ref] : ref;
        if (is_cut)
            append(&key, " %u", k->group[ref]);
        k->sweep_of[ref] = sweep_for(k, ref, key.bytes);
    }
}

/* In `calls`, sweep s has a node for each member from first_call[s] on. */
static void add_needs(Ranker *k, Ref user, Ref arg, const uint32_t *first_call,
                      uint32_t first_sweep, Numbers *needs)
{
    const Node *node = &k->graph.nodes.at[arg];
    const Kind *kind = &k->r->kinds.at[node->owner];
    for (uint32_t m = 0; m < members_of(kind); m++) {
        Tap tap = node->op == OP_INPUT ? kind->inlets.at[node->imm].taps[m] : (Tap){.member = m};
        Ref maker = node->op == OP_INPUT ? maker_of(k, tap) : arg;
        if (k->loop[maker] == k->loop[user])
            PUSH(&k->arena, needs[first_call[k->sweep_of[user] - first_sweep] + m],
                 first_call[k->sweep_of[maker] - first_sweep] + tap.member);
    }
}

/* For the sweeps from `first_sweep` on. Fails if the calls of their members still form a loop. */
static bool find_levels(Ranker *k, Numbers nodes, uint32_t first_sweep)
{
    Roller *r = k->r;
    uint32_t count = r->sweeps.count - first_sweep,
             *first_call = NEW(&k->arena, uint32_t, count + 1);
    first_call[0] = 1;
    for (uint32_t s = 0; s < count; s++)
        first_call[s + 1] =
            first_call[s] + members_of(&r->kinds.at[r->sweeps.at[first_sweep + s].kind]);
    Numbers *needs = NEW(&k->arena, Numbers, first_call[count]), order = {0};
    for (uint32_t i = 0; i < nodes.count; i++) {
        const Node *node = &k->graph.nodes.at[nodes.at[i]];
        for (uint32_t j = 0; node->op != OP_INPUT && j < node->count; j++)
            if (k->loop[node->arg[j]] == k->loop[nodes.at[i]] &&
                k->sweep_of[node->arg[j]] != k->sweep_of[nodes.at[i]])
                add_needs(k, nodes.at[i], node->arg[j], first_call, first_sweep, needs);
    }
    Graph calls = {.nodes = {NEW(&k->arena, Node, first_call[count]), first_call[count], 0}};
    EACH_NODE (call, &calls)
        calls.nodes.at[call] = (Node){.count = needs[call].count, .arg = needs[call].at};
    const uint32_t *loop = find_components(&k->arena, &calls, &order);
    uint32_t *levels = NEW(&r->arena, uint32_t, calls.nodes.count);
    for (uint32_t i = 0; i < order.count; i++) {
        Ref call = order.at[i];
        if (loop[call])
            return false;
        for (uint32_t j = 0; j < needs[call].count; j++)
            levels[call] = MAX(levels[call], levels[needs[call].at[j]] + 1);
    }
    for (uint32_t s = 0; s < count; s++)
        r->sweeps.at[first_sweep + s].levels = levels + first_call[s];
    return true;
}

static int compare_refs(const void *a, const void *b)
{
    return (*(const Ref *)a > *(const Ref *)b) - (*(const Ref *)a < *(const Ref *)b);
}

static bool sweep_loop(Ranker *k, Numbers nodes)
{
    uint32_t rank = 0, first_sweep = k->r->sweeps.count;
    qsort(nodes.at, nodes.count, sizeof(Ref), compare_refs);
    for (uint32_t i = 0; i < nodes.count; i++)
        rank = MAX(rank, earliest(k, nodes.at[i]) | 1);
    for (uint32_t i = 0; i < nodes.count; i++)
        k->rank[nodes.at[i]] = rank;
    for (Cut cut = CUT_NONE; cut <= CUT_ALL; cut++) {
        k->r->sweeps.count = first_sweep;
        cut_loop(k, nodes, cut);
        if (find_levels(k, nodes, first_sweep))
            return true;
    }
    return false;
}

/* By node of a kind: what it costs to make anew from inlets, state and constants. */
static const uint32_t *repeat_costs(Ranker *k, uint32_t index)
{
    const Graph *graph = &k->r->kinds.at[index].mold->graph;
    uint32_t *cost = NEW(&k->arena, uint32_t, graph->nodes.count);
    EACH_NODE (ref, graph) {
        const Node *node = &graph->nodes.at[ref];
        if (!node->count)
            continue;
        bool is_fixed = k->loop[k->first[index] + ref] || !OPS[node->op].compute;
        cost[ref] = is_fixed ? MOST_REPEATED_COST + 1 : MAX(1, OPS[node->op].cost);
        for (uint32_t i = 0; i < node->count; i++)
            cost[ref] += MIN(cost[node->arg[i]], MOST_REPEATED_COST + 1);
    }
    return cost;
}

static void sweep_rest(Ranker *k, uint32_t index)
{
    Kind *kind = &k->r->kinds.at[index];
    const Graph *graph = &kind->mold->graph;
    const uint32_t first = k->first[index], *cost = repeat_costs(k, index);
    uint32_t last = 0, *latest = NEW(&k->arena, uint32_t, graph->nodes.count);
    kind->sweep_of = k->sweep_of + first;
    EACH_NODE (ref, graph) {
        last = MAX(last,
                   k->loop[first + ref] ? rank_after(k->rank[first + ref]) : k->rank[first + ref]);
        latest[ref] = UINT32_MAX;
    }
    /* A device need not wait for the host's state to change. */
    last = k->r->options->is_split && kind->side == SIDE_HOST ? rank_after(last) : last;
    EACH_NODE_BACKWARDS (ref, graph) {
        const Node *node = &graph->nodes.at[ref];
        uint32_t *rank = &k->rank[first + ref];
        if (cost[ref] <= MOST_REPEATED_COST)
            continue;
        if (!k->loop[first + ref]) {
            if (node->op != OP_OUTPUT || kind->outlets.at[node->imm].is_register)
                *rank = MIN(last, latest[ref]);
            kind->sweep_of[ref] =
                sweep_for(k, first + ref, format(&k->arena, "%u at %u", index, *rank));
        }
        for (uint32_t i = 0; i < node->count; i++)
            latest[node->arg[i]] = MIN(latest[node->arg[i]], *rank & ~1U);
    }
    EACH_NODE (ref, graph)
        if (kind->sweep_of[ref] != NO_SLOT)
            PUSH(&k->r->arena, k->r->sweeps.at[kind->sweep_of[ref]].nodes, ref);
}

bool find_sweeps(Roller *r, Error *error)
{
    Ranker k = {.r = r};
    join_molds(&k);
    Numbers order = {0};
    k.loop = find_components(&k.arena, &k.graph, &order);
    k.rank = NEW(&k.arena, uint32_t, k.graph.nodes.count);
    k.group = NEW(&k.arena, uint32_t, k.graph.nodes.count);
    k.sweep_of = NEW(&r->arena, uint32_t, k.graph.nodes.count);
    EACH_NODE (ref, &k.graph)
        k.sweep_of[ref] = NO_SLOT;
    bool ok = true;
    for (uint32_t i = 0, end; ok && i < order.count; i = end) {
        uint32_t loop = k.loop[order.at[i]];
        for (end = i + 1; loop && end < order.count && k.loop[order.at[end]] == loop;)
            end++;
        if (loop)
            ok = sweep_loop(&k, (Numbers){order.at + i, end - i, 0});
        else
            k.rank[order.at[i]] = earliest(&k, order.at[i]);
    }
    for (uint32_t i = 0; ok && i < r->kinds.count; i++)
        sweep_rest(&k, i);
    arena_free(&k.arena);
    return ok ||
           unavailable(error, "the paths through this design's instances cannot be put in order");
}
