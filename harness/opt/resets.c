/* Drops resets that change nothing. A reset is active in the first cycles or not at all, so a
 * register that starts at its reset value, and that its own logic leaves there, needs none.
 *
 * The module is evaluated on symbols in three cases that cover every cycle: the reset is over; it
 * is active in cycle 0; it is still active later. A node that equals one of its operands in all
 * three is replaced by that. */
#include "opt/passes.h"

enum { OVER, FIRST, LATER, CASES };
enum { MOST_ROUNDS = 6 };

typedef struct {
    Builder b;
    const Module *module;
    const Ref *update; /* by register */
    uint32_t input;
} Evaluator;

static Ref *no_constants(Evaluator *e)
{
    return NEW(&e->b.scratch, Ref, e->module->registers.count);
}

/* By node. `state` has a constant for each register, or NONE where nothing is known. */
static Ref *evaluated(Evaluator *e, bool level, const Ref *state)
{
    Ref *value = NEW(&e->b.scratch, Ref, e->module->graph.nodes.count);
    EACH_NODE (ref, &e->module->graph) {
        const Node *node = &e->module->graph.nodes.at[ref];
        if (node->op == OP_INPUT && node->imm == e->input)
            value[ref] = number(&e->b, 1, level);
        else if (node->op == OP_REG && state[node->imm] != NONE)
            value[ref] = state[node->imm];
        else if (node->width)
            value[ref] = build(&e->b, renamed(&e->b, node, value));
    }
    return value;
}

static Ref *next_state(Evaluator *e, const Ref *value)
{
    Ref *state = no_constants(e);
    for (uint32_t r = 0; r < e->module->registers.count; r++) {
        if (e->update[r] == NONE || e->module->registers.at[r].handle)
            continue;
        Ref next = value[e->module->graph.nodes.at[e->update[r]].arg[NEXT_VALUE]];
        state[r] = match(&e->b, next, OP_CONST) ? next : NONE;
    }
    return state;
}

/* Supposes that the constants of cycle 1 last, and gives up those that do not. If that takes too
 * long, it keeps only those that the reset forces. */
static Ref *later_values(Evaluator *e, bool level, const Ref *first)
{
    Ref *state = next_state(e, first);
    for (uint32_t round = 0; round < MOST_ROUNDS; round++) {
        Ref *value = evaluated(e, level, state), *next = next_state(e, value);
        bool lasts = true;
        for (uint32_t r = 0; r < e->module->registers.count; r++)
            if (state[r] != NONE && state[r] != next[r])
                state[r] = NONE, lasts = false;
        if (lasts)
            return value;
    }
    return evaluated(e, level, next_state(e, evaluated(e, level, no_constants(e))));
}

static Ref pass_operand(Builder *b, Ref old, Node node, void *context)
{
    Ref *const *values = context;
    for (uint32_t i = 0; node.width && i < node.count; i++) {
        Ref operand = b->module->graph.nodes.at[old].arg[i];
        bool is_same = true;
        for (uint32_t k = 0; k < CASES; k++)
            is_same &= values[k][old] == values[k][operand];
        if (is_same)
            return node.arg[i];
    }
    return build(b, node);
}

static void drop_reset(Module *module, uint32_t input, bool level)
{
    static Rule *const RULES[] = {fold_rule, slices_rule, NULL};
    Evaluator e = {build_start(module, RULES), module, .input = input};
    e.update = register_nodes(&e.b.scratch, module, OP_NEXT);
    Ref *start = no_constants(&e), *values[CASES];
    for (uint32_t r = 0; r < module->registers.count; r++) {
        const Register *reg = &module->registers.at[r];
        start[r] = reg->handle ? NONE : constant(&e.b, reg->width, reg->init);
    }
    values[OVER] = evaluated(&e, !level, no_constants(&e));
    values[FIRST] = evaluated(&e, level, start);
    values[LATER] = later_values(&e, level, values[FIRST]);
    arena_free(&e.b.graph.arena);
    rewrite(module, NULL, pass_operand, values);
    arena_free(&e.b.scratch);
}

void drop_resets(Module *module)
{
    for (uint32_t i = 0; i < module->inputs.count; i++)
        if (module->inputs.at[i].role != NO_RESET)
            drop_reset(module, i, module->inputs.at[i].role == RESETS_HIGH);
}
