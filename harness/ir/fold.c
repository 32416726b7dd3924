/* Constant folding and the algebra of single operations. The rule makes no slice or concatenation,
 * so it serves before and after lowering. */
#include "ir/rules.h"

static Ref evaluated(Builder *b, const Node *node)
{
    if (!OPS[node->op].compute)
        return NONE;
    for (uint32_t i = 0; i < node->count; i++)
        if (!match(b, node->arg[i], OP_CONST))
            return NONE;
    Value *args = NEW(&b->scratch, Value, node->count);
    for (uint32_t i = 0; i < node->count; i++)
        args[i] = (Value){at(b, node->arg[i])->bits, width_of(b, node->arg[i])};
    Word *y = NEW(&b->scratch, Word, words_for(node->width));
    evaluate(node->op, &(Call){y, node->width, node->imm, node->count, args});
    return constant(b, node->width, y);
}

static bool are_opposite(const Builder *b, Ref x, Ref y)
{
    const Node *not_x = match(b, x, OP_NOT), *not_y = match(b, y, OP_NOT);
    return (not_x && not_x->arg[0] == y) || (not_y && not_y->arg[0] == x);
}

/* Whether the constant `mask` has a 1 wherever `x` can. */
static bool covers(const Builder *b, Ref mask, Ref x)
{
    const Node *k = match(b, mask, OP_CONST);
    for (uint32_t i = at(b, x)->span.low; k && i < at(b, x)->span.high; i++)
        if (!bits_get(k->bits, i))
            return false;
    return k;
}

static bool is_power_of_two(const Builder *b, Ref x)
{
    return match(b, x, OP_CONST) && at(b, x)->span.low + 1 == at(b, x)->span.high;
}

static Ref logarithm(Builder *b, Ref power)
{
    return number(b, WORD_BITS, at(b, power)->span.low);
}

/* x & (x & y), x & (x | y), x & (~x & y) and x & (~x | y), and the same with & and | exchanged. */
static Ref absorbed(Builder *b, Op op, Ref x, Ref other)
{
    const Node *inner = at(b, other);
    for (uint32_t i = 0; i < 2 && (inner->op == OP_AND || inner->op == OP_OR); i++) {
        if (inner->arg[i] == x)
            return inner->op == op ? other : x;
        if (are_opposite(b, inner->arg[i], x))
            return binary(b, op, x, inner->arg[inner->op == op ? i : 1 - i]);
    }
    return NONE;
}

static Ref fold_and_or(Builder *b, Op op, Ref x, Ref y)
{
    bool is_and = op == OP_AND;
    if (x == y || (is_and ? covers(b, y, x) : is_zero(b, y)))
        return x;
    if (!is_and && covers(b, y, x))
        return y;
    if (are_opposite(b, x, y))
        return is_and ? number(b, width_of(b, x), 0) : ones(b, width_of(b, x));
    Ref simpler = absorbed(b, op, x, y);
    return simpler != NONE ? simpler : absorbed(b, op, y, x);
}

static Ref fold_shift(Builder *b, const Node *node, Ref x, Ref y)
{
    if (is_zero(b, y))
        return x;
    if (node->op == OP_SAR && at(b, x)->span.high < node->width)
        return binary(b, OP_SHR, x, y);
    const Node *inner = match(b, x, node->op);
    uint32_t first, second;
    if (inner && is_number(b, inner->arg[1], &first) && is_number(b, y, &second))
        return binary(b, node->op, inner->arg[0],
                      number(b, WORD_BITS, MIN((uint64_t)first + second, node->width)));
    return NONE;
}

static Ref fold_compare(Builder *b, Op op, Ref x, Ref y)
{
    const Node *left = at(b, x), *right = at(b, y);
    if (x == y)
        return number(b, 1, op == OP_EQ);
    if (op == OP_LTS)
        return MAX(left->span.high, right->span.high) < left->width ? binary(b, OP_LTU, x, y)
                                                                    : NONE;
    if (right->op == OP_CONST && right->span.high > left->span.high)
        return number(b, 1, op == OP_LTU);
    if (op == OP_LTU && left->op == OP_CONST && covers(b, x, y))
        return number(b, 1, 0);
    if (op == OP_LTU)
        return is_zero(b, x) ? nonzero(b, y) : NONE;
    if (left->width == 1)
        return binary(b, OP_XOR, x, unary(b, OP_NOT, y));
    if (right->op == OP_CONST && left->op == OP_NOT)
        return binary(b, OP_EQ, left->arg[0], unary(b, OP_NOT, y));
    if (is_zero(b, y) && (left->op == OP_XOR || left->op == OP_SUB))
        return binary(b, OP_EQ, left->arg[0], left->arg[1]);
    return NONE;
}

static Ref fold_binary(Builder *b, const Node *node, Ref x, Ref y)
{
    const Node *inner = match(b, x, node->op);
    if (inner && op_is(node->op, IS_COMMUTATIVE) && op_is(node->op, IS_BITWISE | IS_UPWARD) &&
        match(b, y, OP_CONST) && match(b, inner->arg[1], OP_CONST))
        return binary(b, node->op, inner->arg[0], binary(b, node->op, inner->arg[1], y));
    if (node->width == 1 && (node->op == OP_ADD || node->op == OP_SUB || node->op == OP_MUL))
        return binary(b, node->op == OP_MUL ? OP_AND : OP_XOR, x, y);

    switch (node->op) {
    case OP_AND:
    case OP_OR:
        return fold_and_or(b, node->op, x, y);
    case OP_XOR:
        if (x == y)
            return number(b, node->width, 0);
        return is_zero(b, y) ? x : is_ones(b, y) ? unary(b, OP_NOT, x) : NONE;
    case OP_ADD:
        return is_zero(b, y) ? x : NONE;
    case OP_SUB:
        if (match(b, y, OP_CONST))
            return binary(b, OP_ADD, x, binary(b, OP_SUB, number(b, node->width, 0), y));
        if (is_zero(b, x) && match(b, y, OP_SUB) && at(b, y)->arg[0] == x)
            return at(b, y)->arg[1];
        return x == y ? number(b, node->width, 0) : NONE;
    case OP_MUL:
        return is_power_of_two(b, y) ? binary(b, OP_SHL, x, logarithm(b, y)) : NONE;
    case OP_DIVU:
        return is_power_of_two(b, y) ? binary(b, OP_SHR, x, logarithm(b, y)) : NONE;
    case OP_MODU:
        if (is_power_of_two(b, y))
            return binary(b, OP_AND, x, binary(b, OP_ADD, y, ones(b, node->width)));
        return NONE;
    case OP_DIVS:
    case OP_MODS:
        if (MAX(at(b, x)->span.high, at(b, y)->span.high) < node->width)
            return binary(b, node->op == OP_DIVS ? OP_DIVU : OP_MODU, x, y);
        return NONE;
    case OP_SHL:
    case OP_SHR:
    case OP_SAR:
        return fold_shift(b, node, x, y);
    case OP_EQ:
    case OP_LTU:
    case OP_LTS:
        return fold_compare(b, node->op, x, y);
    default:
        return NONE;
    }
}

Ref fold_rule(Builder *b, const Node *node)
{
    if (node->width == 0 || node->count == 0)
        return NONE;
    if (node->span.high == 0)
        return number(b, node->width, 0);
    Ref x = node->arg[0], value = evaluated(b, node);
    if (value != NONE)
        return value;
    switch (node->op) {
    case OP_NOT:
        return match(b, x, OP_NOT) ? at(b, x)->arg[0] : NONE;
    case OP_PARITY:
        return width_of(b, x) == 1 ? x : NONE;
    case OP_MUX:
        if (is_ones(b, x) || node->arg[MUX_THEN] == node->arg[MUX_ELSE])
            return node->arg[MUX_THEN];
        return is_zero(b, x) ? node->arg[MUX_ELSE] : NONE;
    default:
        return OPS[node->op].operands == 2 ? fold_binary(b, node, x, node->arg[1]) : NONE;
    }
}
