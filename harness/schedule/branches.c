/* Turns choices into branches. A mux, or a gate, takes its usual arm first and its rare arm under a
 * condition:
 *
 *     y = s ? x : (t ? z : q)      becomes      y = q;  if (t) y = z;  if (s) y = x;
 *
 * There is no `else`, so one condition has one guard however many choices test it, and in whatever
 * order. Where y is a register and q is its own value, the first assignment falls away.
 *
 * Going from users to operands, each node gets the deepest guard that covers all of its uses. Every
 * choice branches at first. Then each round prices the guards by the profile, and takes back the
 * choices of those that do not pay. */
#include "schedule/guards.h"

#include <math.h>

enum { ROUNDS = 7, MOST_COMPARED = 24, MOST_SHARERS = 16, DEEPEST_GATES = 4 };

/* `rare` is taken when `select` is `value`. */
typedef struct {
    Ref select, usual, rare;
    bool value;
} Fork;

/* A choice that has asked for a guard, or a gate whose operands it tests one by one. */
typedef struct {
    bool *refusal;
    uint32_t guard;
    double saving; /* each time that the guard is tested */
} Request;

typedef struct {
    Arena arena; /* of one round */
    Arena *steps_arena;
    const Module *module;
    const Node *nodes;
    Profile profile;
    SkipCosts costs;
    Users users;
    const uint32_t *group;
    bool *stays_mux, *stays_gate; /* by node */

    Steps steps;
    Ref bit[2];
    Numbers *by_condition; /* by node: the guards that test it */
    LIST(Request) requests;
    Ref target, variable; /* being assigned */
    Numbers assigned;     /* its steps so far */
} Brancher;

static Ref add_step(Brancher *b, Node node, Ref origin, uint32_t guard, Ref after)
{
    Steps *s = &b->steps;
    if (node.count)
        node.arg = arena_copy(b->steps_arena, node.arg, node.count, sizeof(Ref));
    PUSH(b->steps_arena, s->graph.nodes, node);
    PUSH(b->steps_arena, s->guard, guard);
    PUSH(b->steps_arena, s->origin, origin);
    PUSH(b->steps_arena, s->after, after);
    return s->graph.nodes.count - 1;
}

static void use(Brancher *b, Ref value, uint32_t guard)
{
    if (!b->steps.graph.nodes.at[value].count)
        return;
    uint32_t *own = &b->steps.guard.at[value];
    if (b->steps.guards.at[guard].group != b->group[value])
        guard = b->group[value];
    *own = *own == NOT_RUN ? guard : common_guard(b->steps.guards.at, *own, guard);
}

static double chance(const Brancher *b, Ref bit, bool value, uint32_t guard)
{
    Cycles cycles = b->steps.guards.at[guard].cycles;
    cycles = lane_share(cycles) > 0 ? cycles : all_cycles();
    return lane_share(among(cycles, b->profile[bit]->ones, value)) / lane_share(cycles);
}

/* The gate whose operands both have `value` when it has. */
static Op conjunction(bool value)
{
    return value ? OP_AND : OP_OR;
}

/* How good a first test the bit is: it should seldom have the value, and be shared. */
static double merit(const Brancher *b, Ref bit, bool value, uint32_t depth)
{
    const Node *node = &b->nodes[bit];
    double own = chance(b, bit, !value, ALWAYS) * MIN(user_count(b->users, bit), MOST_SHARERS);
    for (uint32_t i = 0; depth && i < node->count; i++)
        if (node->op == OP_NOT || node->op == conjunction(value))
            own = fmax(own, merit(b, node->arg[i], value != (node->op == OP_NOT), depth - 1));
    return own;
}

static uint32_t child_guard(Brancher *b, uint32_t parent, Ref bit, bool value)
{
    Guards *guards = &b->steps.guards;
    Numbers *known = &b->by_condition[bit];
    use(b, bit, parent);
    for (uint32_t i = known->count; i--;)
        if (guards->at[known->at[i]].parent == parent && guards->at[known->at[i]].value == value)
            return known->at[i];
    Guard above = guards->at[parent];
    const Activity *activity = b->profile[bit];
    Cycles cycles = among(above.cycles, activity->ones, value);
    double rarer = fmin(share_of(cycles), share_of(above.cycles) - share_of(cycles));
    double turns = fmin(2 * rarer, share_of(among(above.cycles, activity->changes, true)));
    PUSH(&b->arena, *known, guards->count);
    PUSH(b->steps_arena, *guards,
         (Guard){parent, above.depth + 1, above.group, bit, value, cycles, turns});
    return guards->count - 1;
}

/* The guard for `bit` having `value`, at most `room` levels below `parent`. */
static uint32_t guard_for(Brancher *b, uint32_t parent, Ref bit, bool value, uint32_t room)
{
    const Node *node = &b->nodes[bit];
    /* Nothing wakes a group when a ring turns. */
    if (node->op == OP_NOT && (b->steps.guards.at[parent].group == ALWAYS ||
                               !is_in_ring(b->module, &b->nodes[node->arg[0]])))
        return guard_for(b, parent, node->arg[0], !value, room);
    if (node->op != conjunction(value) || b->stays_gate[bit] || room < 2 ||
        b->group[bit] != b->steps.guards.at[parent].group)
        return child_guard(b, parent, bit, value);
    bool first =
        merit(b, node->arg[1], value, DEEPEST_GATES) > merit(b, node->arg[0], value, DEEPEST_GATES);
    uint32_t outer = guard_for(b, parent, node->arg[first], value, room - 1);
    PUSH(&b->arena, b->requests,
         (Request){&b->stays_gate[bit], outer, user_count(b->users, bit) == 1});
    room -= b->steps.guards.at[outer].depth - b->steps.guards.at[parent].depth;
    return guard_for(b, outer, node->arg[!first], value, room);
}

static bool is_own_value(const Brancher *b, Ref value)
{
    const Node *target = &b->nodes[b->target], *node = &b->steps.graph.nodes.at[value];
    return target->op == OP_NEXT && node->op == OP_REG && node->imm == target->imm;
}

/* Whether the value is, through muxes and gates, sometimes that of the register being assigned. */
static bool can_hold(const Brancher *b, Ref value, uint32_t depth)
{
    const Node *node = &b->steps.graph.nodes.at[value];
    if (!depth || (node->op != OP_MUX && node->op != OP_AND && node->op != OP_OR) ||
        user_count(b->users, value) > 1)
        return is_own_value(b, value);
    return can_hold(b, node->arg[node->count - 2], depth - 1) ||
           can_hold(b, node->arg[node->count - 1], depth - 1);
}

static double gate_merit(const Brancher *b, Ref operand)
{
    if (can_hold(b, operand, DEEPEST_GATES))
        return -1;
    return fmax(merit(b, operand, true, DEEPEST_GATES), merit(b, operand, false, DEEPEST_GATES));
}

/* Whether the value is a choice that may branch under the guard. */
static bool as_choice(const Brancher *b, Ref ref, uint32_t guard, Fork *choice)
{
    const Node *node = &b->steps.graph.nodes.at[ref];
    bool is_gate = node->width == 1 && (node->op == OP_AND || node->op == OP_OR);
    if ((node->op != OP_MUX && !is_gate) || b->stays_mux[ref] ||
        (ref != b->target && user_count(b->users, ref) > 1) ||
        b->group[ref] != b->steps.guards.at[guard].group ||
        b->steps.guards.at[guard].depth == DEEPEST_GUARD)
        return false;
    Ref select = node->arg[MUX_SELECT], arms[2];
    if (is_gate) {
        bool second = gate_merit(b, node->arg[1]) > gate_merit(b, node->arg[0]);
        bool decides = node->op == OP_OR;
        select = node->arg[second], arms[decides] = b->bit[decides];
        arms[!decides] = node->arg[!second];
    } else {
        arms[true] = node->arg[MUX_THEN], arms[false] = node->arg[MUX_ELSE];
    }
    bool value = is_own_value(b, arms[false]) ||
                 (!is_own_value(b, arms[true]) && chance(b, select, true, guard) <= 0.5);
    *choice = (Fork){select, arms[!value], arms[value], value};
    return true;
}

/* Whether no assignment so far can have taken place if the guard holds. */
static bool is_untouched(const Brancher *b, uint32_t guard)
{
    for (uint32_t i = b->assigned.count; i--;)
        if (b->assigned.count > MOST_COMPARED ||
            !exclude_each_other(&b->steps, guard, b->steps.guard.at[b->assigned.at[i]]))
            return false;
    return true;
}

static void add_move(Brancher *b, Ref value, uint32_t guard)
{
    if (is_own_value(b, value) && is_untouched(b, guard))
        return;
    const Ref args[] = {value, b->variable};
    Node node = b->nodes[b->target];
    Ref before = b->assigned.count ? b->assigned.at[b->assigned.count - 1] : NONE;
    if (node.op != OP_NEXT)
        node = before == NONE ? (Node){.op = OP_WIRE, .width = node.width, .count = 1}
                              : (Node){.op = OP_SET, .count = 2};
    node.arg = args;
    use(b, value, guard);
    PUSH(&b->arena, b->assigned, add_step(b, node, b->target, guard, before));
    b->variable = b->assigned.at[0];
}

/* What a branch spares besides its rare arm. */
static double saving_of(const Brancher *b, Ref ref, Fork fork)
{
    return step_cost(b->nodes[ref].op, b->profile) +
           (is_own_value(b, fork.usual) ? b->costs.hold : 0) -
           (ref == b->target ? b->costs.variable : 0);
}

/* Chains run along the usual arms, and may be too long to recurse on. */
static void assign(Brancher *b, Ref value, uint32_t guard)
{
    Numbers chain = {0};
    Fork choice;
    for (; as_choice(b, value, guard, &choice); value = choice.usual)
        PUSH(&b->arena, chain, value);
    add_move(b, value, guard);
    while (chain.count && as_choice(b, value = chain.at[--chain.count], guard, &choice)) {
        uint32_t room = DEEPEST_GUARD - b->steps.guards.at[guard].depth;
        uint32_t inner = guard_for(b, guard, choice.select, choice.value, room);
        PUSH(&b->arena, b->requests,
             (Request){&b->stays_mux[value], inner, saving_of(b, value, choice)});
        assign(b, choice.rare, inner);
    }
}

static void visit(Brancher *b, Ref ref)
{
    Steps *s = &b->steps;
    Node node = b->nodes[ref];
    uint32_t guard = node.width ? s->guard.at[ref] : b->group[ref];
    Ref args[WRITE_CLOCK];
    b->target = ref, b->assigned.count = 0;
    if (guard == NOT_RUN)
        return;
    if (node.op == OP_NEXT) {
        assign(b, node.arg[NEXT_VALUE], guard);
        return;
    }
    if (as_choice(b, ref, guard, &(Fork){0})) {
        assign(b, ref, guard);
        s->graph.nodes.at[ref] = s->graph.nodes.at[b->variable];
        s->graph.nodes.at[ref].arg = arena_copy(b->steps_arena, &b->variable, 1, sizeof(Ref));
        s->after.at[ref] = b->assigned.at[b->assigned.count - 1];
        return;
    }
    if (node.op == OP_WRITE && b->nodes[node.arg[WRITE_ENABLE]].op != OP_CONST) {
        guard = guard_for(b, guard, node.arg[WRITE_ENABLE], true, DEEPEST_GUARD - 1);
        for (uint32_t i = 0; i < COUNT_OF(args); i++)
            args[i] = i == WRITE_ENABLE ? b->bit[true] : node.arg[i];
        node.arg = s->graph.nodes.at[ref].arg =
            arena_copy(b->steps_arena, args, COUNT_OF(args), sizeof(Ref));
    }
    s->guard.at[ref] = guard;
    for (uint32_t i = 0; i < node.count; i++)
        use(b, node.arg[i], guard);
}

static void find_steps(Brancher *b, Guards groups)
{
    static const Word BITS[] = {0, 1};
    const Graph *graph = &b->module->graph;
    b->steps = (Steps){.logic = b->nodes};
    b->by_condition = NEW(&b->arena, Numbers, graph->nodes.count);
    b->requests.count = b->requests.capacity = b->assigned.capacity = 0;
    for (uint32_t i = 0; i < groups.count; i++)
        PUSH(b->steps_arena, b->steps.guards, groups.at[i]);
    for (Ref ref = 0; ref < graph->nodes.count; ref++)
        add_step(b, b->nodes[ref], ref, NOT_RUN, NONE);
    for (uint32_t i = 0; i < 2; i++)
        b->bit[i] =
            add_step(b, (Node){.op = OP_CONST, .width = 1, .bits = &BITS[i]}, NONE, NOT_RUN, NONE);
    EACH_NODE_BACKWARDS (ref, graph)
        visit(b, ref);
}

/* Takes back the choices of guards that do not pay. Those inside such a guard get another round,
 * unless this `is_last`, since they may then be shared more widely. */
static void price_guards(Brancher *b, bool is_last)
{
    const Steps *s = &b->steps;
    const Guard *guards = s->guards.at;
    /* By guard: what it costs in an average cycle, and each time that it would run with no test. */
    double *tested = NEW(&b->arena, double, s->guards.count);
    double *untested = NEW(&b->arena, double, s->guards.count);
    bool *fails = NEW(&b->arena, bool, s->guards.count);
    bool *is_in_failure = NEW(&b->arena, bool, s->guards.count);
    EACH_NODE (ref, &s->graph) {
        Op op = s->graph.nodes.at[ref].op;
        uint32_t g = s->guard.at[ref];
        bool is_move = op == OP_SET || op == OP_NEXT;
        if (g != NOT_RUN) {
            tested[g] += share_of(guards[g].cycles) * step_cost(op, b->profile);
            untested[g] += is_move ? 0 : step_cost(op, b->profile);
        }
    }
    for (uint32_t i = 0; i < b->requests.count; i++)
        untested[b->requests.at[i].guard] += b->requests.at[i].saving;
    for (uint32_t g = s->guards.count; guards[--g].condition != NONE;) {
        double reached = share_of(guards[guards[g].parent].cycles);
        tested[g] += reached * b->costs.test + guards[g].turns * b->costs.turn;
        fails[g] = tested[g] >= reached * untested[g];
        tested[guards[g].parent] += fmin(tested[g], reached * untested[g]);
        double often =
            share_of(among(all_cycles(), b->profile[guards[g].condition]->ones, guards[g].value));
        untested[guards[g].parent] += fmin(untested[g], b->costs.test + often * untested[g]);
    }
    for (uint32_t g = 1; g < s->guards.count; g++)
        is_in_failure[g] = fails[guards[g].parent] || is_in_failure[guards[g].parent];
    for (const Request *r = b->requests.at; r && r < b->requests.at + b->requests.count; r++)
        *r->refusal |= fails[r->guard] && (is_last || !is_in_failure[r->guard]);
}

Steps find_branches(Arena *arena, const Module *module, Profile profile, Guards guards,
                    const uint32_t *group)
{
    Arena own = {0};
    const Graph *graph = &module->graph;
    Brancher b = {.module = module,
                  .nodes = graph->nodes.at,
                  .profile = profile,
                  .costs = skip_costs(profile),
                  .users = find_users(&own, graph),
                  .group = group,
                  .stays_mux = NEW(&own, bool, graph->nodes.count),
                  .stays_gate = NEW(&own, bool, graph->nodes.count)};
    for (uint32_t left = ROUNDS; left--; arena_free(&b.arena)) {
        b.steps_arena = left ? &b.arena : arena;
        find_steps(&b, guards);
        if (left)
            price_guards(&b, left <= 2);
    }
    arena_free(&own);
    return b.steps;
}
