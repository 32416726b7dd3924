/* What the passes over guards share. */
#include "schedule/guards.h"

#include "opt/passes.h"

static bool is_scalar(Profile profile)
{
    return profile[1]->ones.lanes == 1;
}

/* A third or so of one lane's turns are mispredicted. Those of many lanes have less of a pattern.
 */
SkipCosts skip_costs(Profile profile)
{
    return is_scalar(profile) ? (SkipCosts){3, 10, 3, 2, 2, 0.25}
                              : (SkipCosts){3, 20, 5, 2, 6, 0.5};
}

/* The table's costs are those of vectors, for which memory is dear and a mux is not. */
uint32_t step_cost(Op op, Profile profile)
{
    return is_scalar(profile) && (op == OP_READ || op == OP_WRITE || op == OP_MUX) ? 2
                                                                                   : OPS[op].cost;
}

uint32_t common_guard(const Guard *guards, uint32_t a, uint32_t b)
{
    while (a != b) {
        if (guards[a].depth > guards[b].depth)
            a = guards[a].parent;
        else
            b = guards[b].parent;
    }
    return a;
}

void operands_of(Arena *arena, const Steps *steps, Ref ref, Numbers *into)
{
    const Node *node = &steps->graph.nodes.at[ref];
    into->count = 0;
    for (uint32_t i = 0; i < node->count; i++)
        PUSH(arena, *into, node->arg[i]);
    const Guard *guards = steps->guards.at;
    for (uint32_t g = steps->guard.at[ref]; guards[g].condition != NONE; g = guards[g].parent)
        PUSH(arena, *into, guards[g].condition);
}

bool exclude_each_other(const Steps *steps, uint32_t one, uint32_t other)
{
    const Guard *guards = steps->guards.at;
    for (const Guard *x = &guards[one]; x->condition != NONE; x = &guards[x->parent])
        for (const Guard *y = &guards[other]; y->condition != NONE; y = &guards[y->parent])
            if (implies(steps->logic, &(Fact){.condition = x->condition, .value = x->value}, 1,
                        y->condition) == (y->value ? NO : YES))
                return true;
    return false;
}

Precedences memory_order(Arena *arena, const Module *module)
{
    const Graph *graph = &module->graph;
    Ref *first = NEW(arena, Ref, module->memories.count);
    Ref *last = NEW(arena, Ref, module->memories.count);
    Precedences order = {0};
    EACH_NODE (ref, graph) {
        uint32_t memory = graph->nodes.at[ref].imm;
        if (graph->nodes.at[ref].op != OP_WRITE)
            continue;
        if (last[memory] == NONE)
            first[memory] = ref;
        else
            PUSH(arena, order, (Precedence){last[memory], ref});
        last[memory] = ref;
    }
    EACH_NODE (ref, graph) {
        uint32_t memory = graph->nodes.at[ref].imm;
        if (graph->nodes.at[ref].op == OP_READ && last[memory] != NONE)
            PUSH(arena, order,
                 module->memories.at[memory].is_late ? (Precedence){last[memory], ref}
                                                     : (Precedence){ref, first[memory]});
    }
    return order;
}

bool *find_early(Arena *arena, const Module *module)
{
    bool *is_early = NEW(arena, bool, module->graph.nodes.count);
    EACH_NODE_BACKWARDS (ref, &module->graph) {
        const Node *node = &module->graph.nodes.at[ref];
        is_early[ref] |= (node->op == OP_NEXT && module->is_sent && module->is_sent[node->imm]) ||
                         (node->op == OP_WRITE && module->memories.at[node->imm].is_late);
        for (uint32_t i = 0; i < node->count; i++)
            is_early[node->arg[i]] |= is_early[ref];
    }
    return is_early;
}
