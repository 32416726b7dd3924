/* Common subexpressions. The builder shares equal logic by itself; what it cannot see is that two
 * registers are equal because they start alike and take the same next value. Once they are one,
 * the logic behind them is shared in the same rebuild. */
#include "opt/passes.h"

static Ref use_first(Builder *b, Ref old, Node node, void *context)
{
    const uint32_t *first = context;
    (void)old;
    if (node.op == OP_REG)
        node.imm = first[node.imm];
    return build(b, node);
}

/* Names a next value. A register's own output has one name for all registers, so that those with
 * equal enables and resets are equal although each feeds back to itself. */
static void describe(Buffer *out, const Module *m, uint32_t reg, Ref value, uint32_t depth)
{
    const Node *node = &m->graph.nodes.at[value];
    if (node->op == OP_REG && node->imm == reg) {
        append(out, " q");
    } else if (node->op == OP_MUX && depth) {
        append(out, " ?%u", node->arg[MUX_SELECT]);
        describe(out, m, reg, node->arg[MUX_THEN], depth - 1);
        describe(out, m, reg, node->arg[MUX_ELSE], depth - 1);
    } else {
        append(out, " %u", value);
    }
}

void share_duplicates(Module *module)
{
    enum { MUX_DEPTH = 4 };
    Arena arena = {0};
    uint32_t *first = NEW(&arena, uint32_t, module->registers.count);
    Map seen = {0};
    EACH_NODE (ref, &module->graph) {
        const Node *node = &module->graph.nodes.at[ref];
        if (node->op != OP_NEXT)
            continue;
        const Register *reg = &module->registers.at[node->imm];
        Buffer key = {.arena = &arena};
        append(&key, "%u %u %s", reg->handle, reg->width, bits_text(&arena, reg->init, reg->width));
        describe(&key, module, node->imm, node->arg[NEXT_VALUE], MUX_DEPTH);
        if (!map_get(&seen, key.bytes, &first[node->imm]))
            map_put(&arena, &seen, key.bytes, first[node->imm] = node->imm);
    }
    rewrite(module, NULL, use_first, first);
    arena_free(&arena);
}
