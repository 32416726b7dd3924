/* Orders the operations and cuts the order into partitions.
 *
 * The order is depth-first from each effect, the deepest operand first, so that a value is used
 * soon after it is made. Registers are updated in place; one that is still needed after its update
 * is loaded just before. A memory's reads all come before its writes. */
#include "rtl/plan.h"

#include <stdlib.h>

/* Compilers take more than linear time in the size of a function. */
enum { PARTITION_COST = 400 };

typedef struct {
    Arena arena;
    Plan *plan;
    Arena *plan_arena;
    const Node *nodes;
    Users users;
    uint32_t *height;
    uint32_t *uses_left;
    bool *done;
    Ref *reg_node;
    Numbers *reads; /* by memory */
    Numbers stack;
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
        PUSH(&s->arena, s->stack, root);
    while (s->stack.count) {
        const Node *node = &s->nodes[s->stack.at[s->stack.count - 1]];
        Ref deepest = NONE;
        for (uint32_t i = 0; i < node->count; i++)
            if (!s->done[node->arg[i]] && s->height[node->arg[i]] > s->height[deepest])
                deepest = node->arg[i];
        if (deepest != NONE)
            PUSH(&s->arena, s->stack, deepest);
        else
            place(s, s->stack.at[--s->stack.count]);
    }
}

static void place_effect(Scheduler *s, Ref ref)
{
    const Node *node = &s->nodes[ref];
    for (uint32_t i = 0; node->op == OP_WRITE && i < s->reads[node->imm].count; i++)
        place_cone(s, s->reads[node->imm].at[i]);
    place_cone(s, ref);
}

static void cut(Scheduler *s)
{
    Plan *plan = s->plan;
    uint32_t limit = getenv("PC") ? (uint32_t)atoi(getenv("PC")) : PARTITION_COST;
    for (uint32_t i = 0, cost = limit; i < plan->order.count; i++) {
        /* A register that is loaded stays with the update that follows it. */
        if (cost >= limit && !(i && s->nodes[plan->order.at[i - 1]].op == OP_REG)) {
            PUSH(s->plan_arena, plan->starts, i);
            cost = 0;
        }
        cost += OPS[s->nodes[plan->order.at[i]].op].cost;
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
    EACH_NODE (ref, graph)
        if (op_is(s.nodes[ref].op, IS_EFFECT))
            place_effect(&s, ref);
    cut(&s);
    arena_free(&s.arena);
}
