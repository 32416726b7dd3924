/* Instruction selection: pairs of operations that targets do as one. It comes last, because no
 * other pass looks through its results. */
#include "rtl/passes.h"
#include "rtl/wide.h"

static Op opposite_of(Op op)
{
    switch (op) {
    case OP_EQ:
        return OP_NE;
    case OP_LTU:
        return OP_GEU;
    case OP_LTS:
        return OP_GES;
    case OP_TEST:
        return OP_TESTN;
    default:
        return OP_NOT;
    }
}

static Ref as_rotation(Builder *b, const Node *left, const Node *right)
{
    Word up, down;
    if (left->op != OP_SHL || right->op != OP_SHR || left->arg[0] != right->arg[0] ||
        !is_number(b, left->arg[1], &up) || !is_number(b, right->arg[1], &down) ||
        up + down != WORD_BITS)
        return NONE;
    return build(
        b, (Node){.op = OP_ROTL, .width = WORD_BITS, .imm = up, .count = 1, .arg = left->arg});
}

static Ref select_node(Builder *b, Ref old, Node node, void *context)
{
    const Users *users = context;
    if (node.op == OP_NOT) {
        const Node *inner = at(b, node.arg[0]);
        if (opposite_of(inner->op) != OP_NOT &&
            user_count(*users, b->module->graph.nodes.at[old].arg[0]) == 1)
            return binary(b, opposite_of(inner->op), inner->arg[0], inner->arg[1]);
    }
    for (uint32_t i = 0; i < 2 && (node.op == OP_AND || node.op == OP_OR); i++) {
        const Node *one = at(b, node.arg[i]);
        Ref other = node.arg[1 - i], better = NONE;
        if (node.op == OP_OR)
            better = as_rotation(b, one, at(b, other));
        else if (one->op == OP_NOT)
            better = binary(b, OP_ANDN, one->arg[0], other);
        if (better != NONE)
            return better;
    }
    return build(b, node);
}

void select_operations(Module *module)
{
    Arena arena = {0};
    Users users = find_users(&arena, &module->graph);
    rewrite(module, NULL, select_node, &users);
    arena_free(&arena);
}
