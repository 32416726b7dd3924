/* Finds groups of logic that can sleep while nothing that they read changes, as in ESSENT (Beamer
 * and Donofrio, DAC 2020). The profile says in which cycles each node would have to run, and nodes
 * for which those are nearly the same go together.
 *
 * Groups grow from users to operands, one at a time, out of nodes whose users all have their place.
 * So no path leaves a group and comes back, and each can run as one block. */
#include "schedule/guards.h"

#include <math.h>

enum { MOST_GROUP_COST = 100, MOST_SEARCHED = 48, PRICING_ROUNDS = 3 };
/* The share of the cycles in which a node may run for nothing. */
static const double MOST_WASTED = 0.08;
/* What is under a condition that seldom holds still costs its tests. */
static const double LEAST_NEED = 0.3;

typedef struct {
    Arena arena;
    const Module *module;
    const Node *nodes;
    Profile profile;
    SkipCosts costs;
    Users users;
    Cycles *due;        /* by node: when it must run */
    Numbers *earlier;   /* by node: the accesses of its memory that come before it */
    uint32_t *unplaced; /* by node: its users, and the accesses after it, that have no place yet */
    Numbers busy, idle; /* the nodes that have none such */
    uint32_t *group;
    LIST(Cycles) runs; /* by group */
} Grouper;

static void find_due(Grouper *g)
{
    const Graph *graph = &g->module->graph;
    Cycles *written = NEW(&g->arena, Cycles, g->module->memories.count);
    EACH_NODE (ref, graph)
        if (g->nodes[ref].op == OP_WRITE)
            written[g->nodes[ref].imm] = either(written[g->nodes[ref].imm],
                                                g->profile[g->nodes[ref].arg[WRITE_ENABLE]]->ones);
    EACH_NODE (ref, graph) {
        const Node *node = &g->nodes[ref];
        /* A write never sleeps: another port's could undo it, and its enable is as cheap a test. */
        if (node->op == OP_READ || node->op == OP_WRITE)
            g->due[ref] = node->op == OP_READ ? written[node->imm] : all_cycles();
        for (uint32_t i = 0; i < node->count; i++) {
            bool turns =
                is_in_ring(g->module, node) || is_in_ring(g->module, &g->nodes[node->arg[i]]);
            g->due[ref] =
                either(g->due[ref], turns ? all_cycles() : g->profile[node->arg[i]]->changes);
        }
    }
}

/* The muxes that only choose a register's next value become its branches, so they go with it. */
static void join_updates(Grouper *g)
{
    const Graph *graph = &g->module->graph;
    Ref *update = NEW(&g->arena, Ref, graph->nodes.count);
    EACH_NODE_BACKWARDS (ref, graph) {
        const Node *node = &g->nodes[ref];
        update[ref] = node->op == OP_NEXT ? ref : update[ref];
        if (update[ref] == NONE)
            continue;
        g->due[update[ref]] = either(g->due[update[ref]], g->due[ref]);
        for (uint32_t i = first_data(node); i < node->count; i++) {
            const Node *arg = &g->nodes[node->arg[i]];
            if (user_count(g->users, node->arg[i]) == 1 && arg->count &&
                (node->op == OP_NEXT || (node->op == OP_MUX && arg->op == OP_MUX)))
                update[node->arg[i]] = update[ref];
        }
    }
    EACH_NODE (ref, graph)
        if (update[ref] != NONE)
            g->due[ref] = g->due[update[ref]];
}

static void release(Grouper *g, Ref ref)
{
    if (!--g->unplaced[ref] && g->nodes[ref].count)
        PUSH(&g->arena, *(share_of(g->due[ref]) > g->costs.busy ? &g->busy : &g->idle), ref);
}

static void place(Grouper *g, Ref ref, uint32_t group)
{
    g->group[ref] = group;
    for (uint32_t i = 0; i < g->earlier[ref].count; i++)
        release(g, g->earlier[ref].at[i]);
    for (uint32_t i = 0; i < g->nodes[ref].count; i++)
        release(g, g->nodes[ref].arg[i]);
}

/* Takes a node out of the idle ones, the latest first, or gives NONE if none suits the group. */
static Ref take_suitable(Grouper *g, Cycles runs, uint32_t cost)
{
    Numbers *idle = &g->idle;
    for (uint32_t i = idle->count; i-- && idle->count - i <= MOST_SEARCHED;) {
        Ref ref = idle->at[i];
        double both = share_of(either(runs, g->due[ref]));
        if (both - share_of(g->due[ref]) > MOST_WASTED || (both - share_of(runs)) * cost > 1)
            continue;
        for (idle->count--; i < idle->count; i++)
            idle->at[i] = idle->at[i + 1];
        return ref;
    }
    return NONE;
}

static void grow_group(Grouper *g)
{
    Cycles runs = {0};
    Ref ref;
    for (uint32_t cost = 0; cost < MOST_GROUP_COST && (ref = take_suitable(g, runs, cost));) {
        runs = either(runs, g->due[ref]);
        cost += step_cost(g->nodes[ref].op, g->profile);
        place(g, ref, g->runs.count);
    }
    PUSH(&g->arena, g->runs, runs);
}

static void form_groups(Grouper *g)
{
    const Graph *graph = &g->module->graph;
    Precedences order = memory_order(&g->arena, g->module);
    for (uint32_t i = 0; i < order.count; i++) {
        PUSH(&g->arena, g->earlier[order.at[i].second], order.at[i].first);
        g->unplaced[order.at[i].first]++;
    }
    EACH_NODE (ref, graph)
        g->unplaced[ref] += user_count(g->users, ref) + 1;
    PUSH(&g->arena, g->runs, all_cycles());
    const bool *is_early = find_early(&g->arena, g->module);
    for (uint32_t early = 0; early < 2; early++) {
        EACH_NODE (ref, graph)
            if (is_early[ref] == early)
                release(g, ref);
        while (g->busy.count || g->idle.count) {
            if (g->busy.count)
                place(g, g->busy.at[--g->busy.count], ALWAYS);
            else
                grow_group(g);
        }
    }
}

static double turns_of(Cycles runs)
{
    return fmin(share_of(runs), 1 - share_of(runs));
}

/* Charges what it costs to pass a value to other groups: to those that it wakes, if it is made in
 * every cycle, and else to its own. */
static void charge_watching(const Grouper *g, Ref ref, uint32_t maker, Numbers *readers,
                            double *gain)
{
    for (uint32_t i = 0; i < readers->count; i++) {
        uint32_t reader = readers->at[i];
        gain[reader] -= share_of(g->runs.at[reader]) + share_of(g->profile[ref]->changes);
        gain[maker == ALWAYS ? reader : maker] -=
            share_of(g->runs.at[maker]) * g->costs.watch / readers->count;
    }
    readers->count = 0;
}

/* Wakes for good the groups that cost more than they save. */
static void price_groups(Grouper *g, const Steps *awake)
{
    const Graph *graph = &g->module->graph;
    double *gain = NEW(&g->arena, double, g->runs.count);
    Ref *last_read = NEW(&g->arena, Ref, g->runs.count);
    Ref *next = register_nodes(&g->arena, g->module, OP_NEXT);
    Numbers readers = {0};
    EACH_NODE (ref, graph) {
        const Node *node = &g->nodes[ref];
        uint32_t own = g->group[ref], guard = awake->guard.at[ref];
        double need = guard == NOT_RUN ? 0 : share_of(awake->guards.at[guard].cycles);
        gain[own] += (1 - share_of(g->runs.at[own])) * fmax(need, LEAST_NEED) *
                     step_cost(node->op, g->profile);
        for (uint32_t i = g->users.first[ref]; node->op != OP_CONST && i < g->users.first[ref + 1];
             i++) {
            uint32_t reader = g->group[g->users.at[i]];
            if (reader != ALWAYS && reader != own && last_read[reader] != ref)
                PUSH(&g->arena, readers, reader);
            last_read[reader] = ref;
        }
        charge_watching(g, ref, node->op == OP_REG ? g->group[next[node->imm]] : own, &readers,
                        gain);
    }
    EACH_NODE (ref, graph)
        if (gain[g->group[ref]] <=
            g->costs.test + turns_of(g->runs.at[g->group[ref]]) * g->costs.turn)
            g->group[ref] = ALWAYS;
}

uint32_t *find_groups(Arena *arena, const Module *module, Profile profile, const Steps *awake,
                      Guards *guards)
{
    const Graph *graph = &module->graph;
    Grouper g = {.module = module,
                 .nodes = graph->nodes.at,
                 .profile = profile,
                 .costs = skip_costs(profile)};
    g.users = find_users(&g.arena, graph);
    g.due = NEW(&g.arena, Cycles, graph->nodes.count);
    g.earlier = NEW(&g.arena, Numbers, graph->nodes.count);
    g.unplaced = NEW(&g.arena, uint32_t, graph->nodes.count);
    g.group = NEW(arena, uint32_t, graph->nodes.count);
    find_due(&g);
    join_updates(&g);
    form_groups(&g);
    for (uint32_t round = 0; round < PRICING_ROUNDS; round++)
        price_groups(&g, awake);

    uint32_t *guard = NEW(&g.arena, uint32_t, g.runs.count);
    EACH_NODE (ref, graph) {
        uint32_t own = g.group[ref];
        if (own != ALWAYS && guard[own] == ALWAYS) {
            guard[own] = guards->count;
            PUSH(arena, *guards,
                 (Guard){.depth = 1,
                         .group = guard[own],
                         .cycles = g.runs.at[own],
                         .turns = turns_of(g.runs.at[own])});
        }
        g.group[ref] = guard[own];
    }
    arena_free(&g.arena);
    return g.group;
}
