/* Orders the operations and cuts the order into partitions.
 *
 * The order is depth-first from each effect, the deepest operand first, so that a value is used
 * soon after it is made. Registers are updated in place. One that is still needed after its update
 * must be saved just before, so where it is cheap to tell, its readers go first: a pipeline is then
 * computed from its far end. A memory's reads all come before its writes.
 *
 * With a profile, that order is only the first choice of one that has guards (guards.h). */
#include "schedule/plan.h"

enum {
    PARTITION_COST = 400, /* compilers take more than linear time in the size of a function */
    GUARDED_COST = 2500,
    MASKED_COST = 600, /* longer vector code spills more than it saves */
    MOST_READERS = 3,  /* following a value with more would scatter the logic that shares it */
};

typedef struct {
    Arena arena;
    Plan *plan;
    Arena *plan_arena;
    const Node *nodes;
    Users users;
    uint32_t *height, *uses_left;
    bool *done, *followed;
    Ref *reg_node;
    Numbers *reads; /* by memory */
    Numbers cone, trail;
} Scheduler;

static void place(Scheduler *s, Ref ref)
{
    const Node *node = &s->nodes[ref];
    for (uint32_t i = 0; i < node->count; i++)
        s->uses_left[node->arg[i]]--;
    if (node->op == OP_NEXT && s->uses_left[s->reg_node[node->imm]])
        PUSH(s->plan_arena, s->plan->order, s->reg_node[node->imm]);
    PUSH(s->plan_arena, s->plan->order, ref);
    s->done[ref] = true;
}

static void place_cone(Scheduler *s, Ref root)
{
    if (!s->done[root])
        PUSH(&s->arena, s->cone, root);
    while (s->cone.count) {
        const Node *node = &s->nodes[s->cone.at[s->cone.count - 1]];
        Ref deepest = NONE;
        for (uint32_t i = 0; i < node->count; i++)
            if (!s->done[node->arg[i]] && s->height[node->arg[i]] > s->height[deepest])
                deepest = node->arg[i];
        if (deepest != NONE)
            PUSH(&s->arena, s->cone, deepest);
        else
            place(s, s->cone.at[--s->cone.count]);
    }
}

/* A node not yet followed that takes the value of `ref`, or in the next cycle. */
static Ref next_reader(const Scheduler *s, Ref ref)
{
    if (s->nodes[ref].op == OP_NEXT)
        return s->followed[s->reg_node[s->nodes[ref].imm]] ? NONE : s->reg_node[s->nodes[ref].imm];
    for (uint32_t i = 0; user_count(s->users, ref) <= MOST_READERS && i < user_count(s->users, ref);
         i++)
        if (!s->followed[s->users.at[s->users.first[ref] + i]])
            return s->users.at[s->users.first[ref] + i];
    return NONE;
}

static void place_after_readers(Scheduler *s, Ref update)
{
    PUSH(&s->arena, s->trail, update);
    while (s->trail.count) {
        Ref ref = s->trail.at[s->trail.count - 1];
        s->followed[ref] = true;
        Ref reader = next_reader(s, ref);
        if (reader != NONE) {
            PUSH(&s->arena, s->trail, reader);
            continue;
        }
        s->trail.count--;
        if (s->nodes[ref].op == OP_NEXT || s->nodes[ref].op == OP_OUTPUT)
            place_cone(s, ref);
    }
}

static void place_write(Scheduler *s, Ref write)
{
    Numbers *reads = &s->reads[s->nodes[write].imm];
    for (uint32_t i = 0; i < reads->count; i++)
        place_cone(s, reads->at[i]);
    reads->count = 0;
    place_cone(s, write);
}

Weights usual_weights(void)
{
    Weights weights;
    for (Op op = 0; op < OP_COUNT; op++)
        weights.of[op] = WEIGHT_SCALE * OPS[op].cost;
    return weights;
}

/* A cut inside a block tests its guard again, so it is put off; a group is never cut. A register
 * that is saved stays with the update that follows it. */
static bool may_cut(const Plan *plan, Ref before, Ref after, bool is_overdue)
{
    const Steps *steps = &plan->steps;
    uint32_t common =
        common_guard(steps->guards.at, steps->guard.at[before], steps->guard.at[after]);
    return (common == ALWAYS || (is_overdue && steps->guards.at[common].group == ALWAYS)) &&
           (steps->graph.nodes.at[before].op != OP_REG || plan->profile);
}

static void cut(Arena *arena, Plan *plan, const bool *is_early)
{
    Weights weights = plan->weights ? *plan->weights : usual_weights();
    uint64_t usual = !plan->profile    ? PARTITION_COST
                     : plan->is_masked ? MASKED_COST
                                       : GUARDED_COST,
             cost = 0;
    uint64_t full = WEIGHT_SCALE * (plan->partition_cost ? plan->partition_cost : usual);
    const Ref *order = plan->order.at;
    uint32_t late = plan->order.count;
    while (late && !(plan->steps.graph.nodes.at[order[late - 1]].count &&
                     is_early[plan->steps.origin.at[order[late - 1]]]))
        late--;
    for (uint32_t i = 0; i < plan->order.count; i++) {
        if (!i || i == late ||
            (cost >= full && may_cut(plan, order[i - 1], order[i], cost >= 2 * full))) {
            PUSH(arena, plan->starts, i);
            plan->layout.early_partitions += i < late, cost = 0;
        }
        cost += weights.of[plan->steps.graph.nodes.at[order[i]].op];
    }
    PUSH(arena, plan->starts, plan->order.count);
}

static void add_guards(Arena *arena, Plan *plan)
{
    const Module *m = plan->module;
    Guards guards = {0};
    PUSH(arena, guards, (Guard){.cycles = all_cycles()});
    uint32_t count = m->graph.nodes.count, *group = NEW(arena, uint32_t, count);
    if (!plan->profile) {
        plan->steps = (Steps){.graph = m->graph, .guards = guards, .guard = {group, count, 0}};
        for (Ref ref = 0; ref < count; ref++)
            PUSH(arena, plan->steps.origin, ref);
        return;
    }
    Arena scratch = {0};
    Steps awake = find_branches(&scratch, m, plan->profile, guards, group);
    group = find_groups(arena, m, plan->profile, &awake, &guards);
    arena_free(&scratch);
    plan->steps = find_branches(arena, m, plan->profile, guards, group);
    Numbers order = order_blocks(arena, m, &plan->steps, plan->order);
    if (order.count) {
        plan->order = order;
    } else {
        plan->profile = NULL;
        add_guards(arena, plan);
    }
}

void schedule(Arena *arena, Plan *plan)
{
    if (plan->is_masked)
        plan->module = with_ring(arena, plan->module, plan->profile, plan->taps);
    const Graph *graph = &plan->module->graph;
    Scheduler s = {.plan = plan, .plan_arena = arena, .nodes = graph->nodes.at};
    s.users = find_users(&s.arena, graph);
    s.height = NEW(&s.arena, uint32_t, graph->nodes.count);
    s.uses_left = NEW(&s.arena, uint32_t, graph->nodes.count);
    s.done = NEW(&s.arena, bool, graph->nodes.count);
    s.followed = NEW(&s.arena, bool, graph->nodes.count);
    s.reg_node = register_nodes(&s.arena, plan->module, OP_REG);
    s.reads = NEW(&s.arena, Numbers, plan->module->memories.count);
    EACH_NODE (ref, graph) {
        const Node *node = &s.nodes[ref];
        s.done[ref] = node->count == 0;
        s.uses_left[ref] = user_count(s.users, ref);
        for (uint32_t i = 0; i < node->count; i++)
            s.height[ref] = MAX(s.height[ref], s.height[node->arg[i]] + 1);
        if (node->op == OP_READ)
            PUSH(&s.arena, s.reads[node->imm], ref);
    }
    const bool *is_early = find_early(arena, plan->module);
    EACH_NODE (ref, graph)
        if (is_early[ref] && s.nodes[ref].op == OP_WRITE)
            place_cone(&s, ref);
    EACH_NODE (ref, graph)
        if (is_early[ref] && s.nodes[ref].op == OP_NEXT)
            place_cone(&s, ref);
    EACH_NODE (ref, graph) {
        if (s.nodes[ref].op == OP_WRITE)
            place_write(&s, ref);
        else if (op_is(s.nodes[ref].op, IS_EFFECT))
            place_after_readers(&s, ref);
    }
    arena_free(&s.arena);
    add_guards(arena, plan);
    cut(arena, plan, is_early);
}
