/* Folds constants, and with them the state that never changes. */
#include "opt/passes.h"

#include <string.h>

typedef struct {
    bool *fixed;   /* by register: it keeps its initial value */
    bool *written; /* by memory */
} State;

/* Whether `value` can only be the register's own or its initial one, looking through muxes. */
static bool keeps_init(const Module *m, uint32_t index, Ref value, uint32_t depth)
{
    const Node *node = &m->graph.nodes.at[value];
    if (node->op == OP_MUX)
        return depth && keeps_init(m, index, node->arg[MUX_THEN], depth - 1) &&
               keeps_init(m, index, node->arg[MUX_ELSE], depth - 1);
    if (node->op == OP_CONST)
        return !memcmp(node->bits, m->registers.at[index].init,
                       words_for(node->width) * sizeof(Word));
    return node->op == OP_REG && node->imm == index;
}

static Ref fold_state(Builder *b, Ref old, Node node, void *context)
{
    const State *state = context;
    (void)old;
    if (node.op == OP_REG && state->fixed[node.imm])
        return constant(b, node.width, b->module->registers.at[node.imm].init);
    if (node.op == OP_WRITE &&
        (is_zero(b, node.arg[WRITE_ENABLE]) || is_zero(b, node.arg[WRITE_MASK])))
        return NONE;
    if (node.op == OP_READ && !state->written[node.imm] &&
        !b->module->memories.at[node.imm].handle) {
        const Memory *rom = &b->module->memories.at[node.imm];
        uint32_t row;
        if (!rom->init)
            return number(b, node.width, 0);
        if (is_number(b, node.arg[0], &row) && row < rom->depth)
            return constant(b, node.width, rom->init + (size_t)row * words_for(rom->width));
    }
    return build(b, node);
}

void fold_constants(Module *module)
{
    enum { MUX_DEPTH = 6 };
    Arena arena = {0};
    State state = {NEW(&arena, bool, module->registers.count),
                   NEW(&arena, bool, module->memories.count)};
    EACH_NODE (ref, &module->graph) {
        const Node *node = &module->graph.nodes.at[ref];
        if (node->op == OP_WRITE)
            state.written[node->imm] = true;
        if (node->op == OP_NEXT && !module->registers.at[node->imm].handle)
            state.fixed[node->imm] =
                keeps_init(module, node->imm, node->arg[NEXT_VALUE], MUX_DEPTH);
    }
    rewrite(module, (Rule *const[]){fold_rule, NULL}, fold_state, &state);
    arena_free(&arena);
}
