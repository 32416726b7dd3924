/* Simplifies the shifts and masks that lowering leaves where there were slices and extensions. */
#include "opt/passes.h"
#include "opt/wide.h"

enum { SIGN_SEARCH_DEPTH = 4 };

/* Whether `ref` is `op` of something and a number, and of what. */
static bool with_constant(const Builder *b, Ref ref, Op op, Ref *x, Word *k)
{
    const Node *node = match(b, ref, op);
    if (!node || !is_number(b, node->arg[1], k))
        return false;
    *x = node->arg[0];
    return true;
}

/* How many bits hold the word as a signed number. */
static uint32_t signed_length(const Builder *b, Ref ref, uint32_t depth)
{
    const Node *node = at(b, ref);
    uint32_t length = node->span.high + 1;
    Ref x;
    Word k;
    if (node->op == OP_CONST) {
        length = MIN(length, bit_length(~node->bits[0]) + 1);
    } else if (with_constant(b, ref, OP_SAR, &x, &k)) {
        length = WORD_BITS - MIN(k, WORD_BITS - 1);
    } else if (depth && (node->op == OP_MUL || node->op == OP_ADD || node->op == OP_SUB ||
                         op_is(node->op, IS_BITWISE))) {
        uint32_t first = signed_length(b, node->arg[first_data(node)], depth - 1);
        uint32_t second = signed_length(b, node->arg[node->count - 1], depth - 1);
        uint32_t both =
            node->op == OP_MUL ? first + second : MAX(first, second) + op_is(node->op, IS_UPWARD);
        length = MIN(length, both);
    }
    return MIN(length, WORD_BITS);
}

static Ref simplify_shift(Builder *b, Op op, Ref value, Word distance)
{
    Ref x;
    Word k;
    if (distance >= WORD_BITS)
        return op == OP_SAR ? with_number(b, op, value, WORD_BITS - 1) : word(b, 0);
    if (op == OP_SAR && signed_length(b, value, SIGN_SEARCH_DEPTH) == 1)
        return value;
    if (op == OP_SAR && with_constant(b, value, OP_SHL, &x, &k) && k == distance &&
        signed_length(b, x, SIGN_SEARCH_DEPTH) <= WORD_BITS - k)
        return x;
    /* A mask of bits that are shifted out anyway. */
    if (with_constant(b, value, OP_AND, &x, &k) &&
        (op == OP_SHL ? ~k << distance : ~k >> distance) == 0)
        return with_number(b, op, x, distance);
    return NONE;
}

/* A test of a shifted or masked word is a test of other bits of the word itself. */
static Ref simplify_test(Builder *b, Ref value, Word mask)
{
    Ref x;
    Word k;
    if (with_constant(b, value, OP_AND, &x, &k))
        return with_number(b, OP_TEST, x, mask & k);
    if (with_constant(b, value, OP_SHR, &x, &k))
        return with_number(b, OP_TEST, x, mask << k);
    if (with_constant(b, value, OP_SHL, &x, &k))
        return with_number(b, OP_TEST, x, mask >> k);
    return NONE;
}

static Ref simplify_equality(Builder *b, Ref value, Word wanted)
{
    Ref shifted = value, x;
    Word mask = UINT32_MAX, k;
    bool is_masked = with_constant(b, value, OP_AND, &shifted, &mask);
    if (wanted & ~mask)
        return number(b, 1, 0);
    if (wanted == 0 && (is_masked || with_constant(b, value, OP_SHR, &x, &k)))
        return unary(b, OP_NOT, with_number(b, OP_TEST, shifted, mask));
    if (is_masked && wanted == mask && __builtin_popcount(mask) == 1)
        return with_number(b, OP_TEST, shifted, mask);
    if (is_masked && with_constant(b, shifted, OP_SHR, &x, &k) && wanted << k >> k == wanted)
        return with_number(b, OP_EQ, with_number(b, OP_AND, x, mask << k), wanted << k);
    return NONE;
}

/* Runs after fold_rule, which leaves no plain shift by a constant of 32 or more. */
Ref words_rule(Builder *b, const Node *node)
{
    Word k;
    if (node->count != 2 || width_of(b, node->arg[0]) != WORD_BITS ||
        !is_number(b, node->arg[1], &k))
        return NONE;
    switch (node->op) {
    case OP_SHL:
    case OP_SHR:
    case OP_SAR:
        return simplify_shift(b, node->op, node->arg[0], k);
    case OP_TEST:
        return simplify_test(b, node->arg[0], k);
    case OP_EQ:
        return simplify_equality(b, node->arg[0], k);
    default:
        return NONE;
    }
}

void simplify_words(Module *module)
{
    rewrite(module, (Rule *const[]){fold_rule, mux_rule, words_rule, NULL}, NULL, NULL);
}
