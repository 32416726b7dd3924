/* Orders the operations and cuts the order into partitions.
 *
 * The order is depth-first from each effect, the deepest operand first, so that a value is used
 * soon after it is made. Registers are updated in place. One that is still needed after its update
 * must be saved just before, so where it is cheap to tell, its readers go first: a pipeline is then
 * computed from its far end. A memory's reads all come before its writes. */
#include "rtl/plan.h"

enum {
    PARTITION_COST = 400, /* compilers take more than linear time in the size of a function */
    MOST_READERS = 3,     /* following a value with more would scatter the logic that shares it */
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

static void cut(Scheduler *s)
{
    Plan *plan = s->plan;
    Weights weights = plan->weights ? *plan->weights : usual_weights();
    uint64_t full = (uint64_t)WEIGHT_SCALE *
                    (plan->partition_cost ? plan->partition_cost : PARTITION_COST),
             cost = full;
    for (uint32_t i = 0; i < plan->order.count; i++) {
        /* A register that is saved stays with the update that follows it. */
        if (cost >= full && !(i && s->nodes[plan->order.at[i - 1]].op == OP_REG)) {
            PUSH(s->plan_arena, plan->starts, i);
            cost = 0;
        }
        cost += weights.of[s->nodes[plan->order.at[i]].op];
    }
    PUSH(s->plan_arena, plan->starts, plan->order.count);
}

void schedule(Arena *arena, Plan *plan)
{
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
    EACH_NODE (ref, graph) {
        if (s.nodes[ref].op == OP_WRITE)
            place_write(&s, ref);
        else if (op_is(s.nodes[ref].op, IS_EFFECT))
            place_after_readers(&s, ref);
    }
    cut(&s);
    arena_free(&s.arena);
}
