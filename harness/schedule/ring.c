/* Makes shift registers free. Registers that nearly always take the value of another stand in a
 * row, in a ring that turns by one place after each cycle:
 *
 *     a <= x;  b <= a;  c <= s ? y : b      becomes      spare <= x;  a <= a;  b <= s ? y : b
 *
 * Each update goes to the place before its register, and those of the usual kind then only hold a
 * value, for which branches.c makes no code. */
#include "schedule/guards.h"

/* Shares of the cycles: in which a register may take another value, and in which it must change,
 * since one that does not had better sleep. */
static const double MOST_EXCEPTIONS = 0.25, FEWEST_CHANGES = 0.05;
enum { FEWEST_MOVES = 32, DEEPEST_EXCEPTIONS = 4 };

/* The operand whose value a choice nearly always has, or NONE. */
static Ref usual_operand(const Node *node, Profile profile)
{
    bool is_gate = node->width == 1 && (node->op == OP_AND || node->op == OP_OR);
    for (uint32_t i = 0; i < 2 && (is_gate || node->op == OP_MUX); i++) {
        Cycles ones = profile[node->arg[is_gate ? 1 - i : MUX_SELECT]]->ones;
        if (share_of(among(all_cycles(), ones, is_gate ? node->op == OP_OR : i)) < MOST_EXCEPTIONS)
            return node->arg[is_gate ? i : MUX_THEN + i];
    }
    return NONE;
}

/* The register node that an update nearly always copies, or NONE. */
static Ref usual_source(const Module *m, Profile profile, Users users, Ref update)
{
    const Node *nodes = m->graph.nodes.at;
    Ref value = nodes[update].arg[NEXT_VALUE];
    for (uint32_t i = 0; i < DEEPEST_EXCEPTIONS && value != NONE && nodes[value].op != OP_REG; i++)
        value = user_count(users, value) == 1 ? usual_operand(&nodes[value], profile) : NONE;
    return nodes[value].op == OP_REG && nodes[value].imm != nodes[update].imm &&
                   !m->registers.at[nodes[value].imm].handle &&
                   !m->registers.at[nodes[update].imm].handle &&
                   share_of(profile[value]->changes) > FEWEST_CHANGES
               ? value
               : NONE;
}

const Module *with_ring(Arena *arena, const Module *module, Profile profile, uint32_t taps[2])
{
    const Graph *graph = &module->graph;
    Users users = find_users(arena, graph);
    const Ref *update = register_nodes(arena, module, OP_NEXT);
    /* By register: the update of the one after it, and whether it comes after one itself. */
    Ref *follower = NEW(arena, Ref, module->registers.count);
    bool *follows = NEW(arena, bool, module->registers.count);
    uint32_t moves = 0;
    for (uint32_t r = 0; r < module->registers.count; r++) {
        Ref source = update[r] != NONE ? usual_source(module, profile, users, update[r]) : NONE;
        uint32_t leader = graph->nodes.at[source].imm;
        if (source != NONE && update[leader] != NONE && follower[leader] == NONE)
            follower[leader] = update[r], follows[r] = true, moves++;
    }
    if (moves < FEWEST_MOVES)
        return module;

    static const Word ZERO = 0;
    Module *m = arena_copy(arena, module, 1, sizeof *module);
    Node *nodes = m->graph.nodes.at =
        arena_copy(arena, graph->nodes.at, graph->nodes.count, sizeof(Node));
    m->arena = arena, m->registers.count = m->registers.capacity = 0, m->registers.at = NULL;
    for (uint32_t r = 0; r < module->registers.count; r++)
        add_register(m, module->registers.at[r]);
    uint32_t *tap = NEW(arena, uint32_t, module->registers.count + moves);
    m->tap = tap;
    for (uint32_t head = 0; head < module->registers.count; head++) {
        if (follows[head] || follower[head] == NONE)
            continue;
        uint32_t width = nodes[nodes[update[head]].arg[NEXT_VALUE]].width;
        uint32_t before = add_register(m, (Register){"$spare", width, &ZERO, 0});
        tap[before] = ++taps[width == 1];
        for (Ref next = update[head]; next != NONE; next = follower[before]) {
            nodes[next].imm = before;
            before = graph->nodes.at[next].imm;
            tap[before] = ++taps[width == 1];
        }
    }
    return m;
}
