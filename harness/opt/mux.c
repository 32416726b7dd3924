/* Simplifies muxes and the gates that select them, from their neighbours. prune.c looks further. */
#include "opt/passes.h"

/* A one-bit mux that is really a gate. */
static Ref as_gate(Builder *b, Ref select, Ref then, Ref otherwise)
{
    if (is_zero(b, otherwise) || otherwise == select)
        return binary(b, OP_AND, select, then);
    if (is_ones(b, then) || then == select)
        return binary(b, OP_OR, select, otherwise);
    if (is_zero(b, then))
        return binary(b, OP_AND, unary(b, OP_NOT, select), otherwise);
    if (is_ones(b, otherwise))
        return binary(b, OP_OR, unary(b, OP_NOT, select), then);
    return NONE;
}

static Ref simplify_mux(Builder *b, Ref select, Ref then, Ref otherwise)
{
    if (match(b, select, OP_NOT))
        return mux(b, at(b, select)->arg[0], otherwise, then);
    if (match(b, then, OP_MUX) && at(b, then)->arg[MUX_SELECT] == select)
        return mux(b, select, at(b, then)->arg[MUX_THEN], otherwise);
    if (match(b, otherwise, OP_MUX) && at(b, otherwise)->arg[MUX_SELECT] == select)
        return mux(b, select, then, at(b, otherwise)->arg[MUX_ELSE]);
    return width_of(b, then) == 1 ? as_gate(b, select, then, otherwise) : NONE;
}

/* A choice between two constants, met by an operation whose other operands are constants. */
static Ref choose_results(Builder *b, const Node *node)
{
    const Node *choice = match(b, node->arg[0], OP_MUX);
    if (!choice || !match(b, choice->arg[MUX_THEN], OP_CONST) ||
        !match(b, choice->arg[MUX_ELSE], OP_CONST) ||
        (node->count == 2 && !match(b, node->arg[1], OP_CONST)))
        return NONE;
    Ref results[2];
    for (uint32_t i = 0; i < 2; i++) {
        Node copy = *node;
        const Ref args[] = {choice->arg[MUX_THEN + i], node->arg[node->count - 1]};
        copy.arg = args;
        results[i] = build(b, copy);
    }
    return mux(b, choice->arg[MUX_SELECT], results[0], results[1]);
}

/* An operand that cannot change a gate's result is dropped, and negations move to the output, where
 * they often cancel or swap a mux's arms. */
static Ref simplify_gate(Builder *b, const Node *node)
{
    bool is_and = node->op == OP_AND;
    for (uint32_t i = 0; i < 2; i++) {
        Fact fact = {.condition = node->arg[i], .value = is_and};
        Answer other = implies(b->graph.nodes.at, &fact, 1, node->arg[1 - i]);
        if (other != UNKNOWN)
            return (other == YES) == is_and ? node->arg[i] : number(b, 1, !is_and);
        const Node *choice = match(b, node->arg[1 - i], OP_MUX);
        Answer select =
            choice ? implies(b->graph.nodes.at, &fact, 1, choice->arg[MUX_SELECT]) : UNKNOWN;
        if (select != UNKNOWN)
            return binary(b, node->op, node->arg[i],
                          choice->arg[select == YES ? MUX_THEN : MUX_ELSE]);
    }
    const Node *x = match(b, node->arg[0], OP_NOT), *y = match(b, node->arg[1], OP_NOT);
    return x && y ? unary(b, OP_NOT, binary(b, is_and ? OP_OR : OP_AND, x->arg[0], y->arg[0]))
                  : NONE;
}

Ref mux_rule(Builder *b, const Node *node)
{
    if (node->op == OP_MUX)
        return simplify_mux(b, node->arg[MUX_SELECT], node->arg[MUX_THEN], node->arg[MUX_ELSE]);
    if (node->width == 1 && (node->op == OP_AND || node->op == OP_OR))
        return simplify_gate(b, node);
    bool is_small = node->count == 1 || node->count == 2;
    return OPS[node->op].compute && is_small ? choose_results(b, node) : NONE;
}

/* Two muxes that share an arm are one mux and a gate. That pays only if the inner one then dies. */
static Ref join_muxes(Builder *b, Ref old, Node node, void *context)
{
    const Users *users = context;
    for (uint32_t side = MUX_THEN; node.op == OP_MUX && side <= MUX_ELSE; side++) {
        const Node *inner = match(b, node.arg[side], OP_MUX);
        Ref common = node.arg[MUX_THEN + MUX_ELSE - side];
        if (!inner || user_count(*users, b->module->graph.nodes.at[old].arg[side]) > 1)
            continue;
        for (uint32_t arm = MUX_THEN; arm <= MUX_ELSE; arm++) {
            if (inner->arg[MUX_THEN + MUX_ELSE - arm] != common)
                continue;
            Ref outer = node.arg[MUX_SELECT], select = inner->arg[MUX_SELECT];
            if (side == MUX_ELSE && arm == MUX_ELSE)
                return mux(b, binary(b, OP_OR, outer, select), common, inner->arg[arm]);
            outer = side == MUX_THEN ? outer : unary(b, OP_NOT, outer);
            select = arm == MUX_THEN ? select : unary(b, OP_NOT, select);
            return mux(b, binary(b, OP_AND, outer, select), inner->arg[arm], common);
        }
    }
    return build(b, node);
}

void simplify_muxes(Module *module)
{
    Arena arena = {0};
    Users users = find_users(&arena, &module->graph);
    rewrite(module, (Rule *const[]){fold_rule, mux_rule, NULL}, join_muxes, &users);
    arena_free(&arena);
}
