/* Which groups each step must wake. A group that comes later runs in the same cycle and an earlier
 * one in the next, which is just when each would see the change. */
#include "schedule/plan.h"

static void add_group(Arena *arena, Numbers *groups, uint32_t group)
{
    /* A group's steps stand together, so it can only be the last one added. */
    if (group != ALWAYS && !(groups->count && groups->at[groups->count - 1] == group))
        PUSH(arena, *groups, group);
}

void find_wakes(Arena *arena, Plan *plan)
{
    const Steps *s = &plan->steps;
    const Node *nodes = s->graph.nodes.at;
    Arena scratch = {0};
    Numbers *of_register = NEW(&scratch, Numbers, plan->module->registers.count);
    Numbers *of_memory = NEW(&scratch, Numbers, plan->module->memories.count), operands = {0};
    bool *is_made = NEW(&scratch, bool, s->graph.nodes.count);
    plan->wakes = NEW(arena, Numbers, s->graph.nodes.count);
    plan->is_kept = NEW(arena, bool, s->graph.nodes.count);

    for (uint32_t i = 0; i < plan->order.count; i++) {
        Ref ref = plan->order.at[i];
        uint32_t group = s->guards.at[s->guard.at[ref]].group;
        operands_of(&scratch, s, ref, &operands);
        for (uint32_t j = 0; j < operands.count; j++) {
            Ref arg = operands.at[j];
            if (is_made[arg] && s->guards.at[s->guard.at[arg]].group != group) {
                plan->is_kept[arg] = true;
                add_group(arena, &plan->wakes[arg], group);
            } else if (!is_made[arg] && nodes[arg].op == OP_REG) {
                add_group(arena, &of_register[nodes[arg].imm], group);
            }
        }
        if (nodes[ref].op == OP_REG || nodes[ref].op == OP_READ)
            add_group(arena, &(nodes[ref].op == OP_REG ? of_register : of_memory)[nodes[ref].imm],
                      group);
        is_made[ref] = true;
    }
    EACH_NODE (ref, &s->graph)
        if (nodes[ref].op == OP_NEXT || nodes[ref].op == OP_WRITE)
            plan->wakes[ref] = (nodes[ref].op == OP_NEXT ? of_register : of_memory)[nodes[ref].imm];
    arena_free(&scratch);
}
