/* Slice and concatenation clean-up. Verilog packs signals only to take them apart again; here an
 * operation on a concatenation is moved to its parts, so that most of the packing dies. The normal
 * form: a slice is of neither, and a concatenation holds none and no two parts that could be one.
 */
#include "ir/rules.h"

enum { LIKENESS_DEPTH = 6 };

static Ref slice_concat(Builder *b, const Node *whole, uint32_t start, uint32_t width)
{
    Numbers parts = {0};
    for (uint32_t i = 0; width; i++) {
        uint32_t size = width_of(b, whole->arg[i]);
        if (start < size) {
            uint32_t taken = MIN(width, size - start);
            PUSH(&b->scratch, parts, slice(b, whole->arg[i], start, taken));
            width -= taken;
        }
        start -= MIN(start, size);
    }
    return concat(b, parts.at, parts.count);
}

static Ref tidy_slice(Builder *b, const Node *x, uint32_t start, uint32_t width)
{
    if (x->op == OP_SLICE)
        return slice(b, x->arg[0], x->imm + start, width);
    if (x->op == OP_CONCAT)
        return slice_concat(b, x, start, width);
    if (x->op != OP_SEXT)
        return NONE;
    uint32_t size = width_of(b, x->arg[0]), low = MIN(start, size - 1);
    return resize(b, slice(b, x->arg[0], low, MIN(width, size - low)), width, true);
}

/* A value as bits [start, end) of another. */
typedef struct {
    Ref of;
    uint32_t start, end;
} Field;

static Field field_of(const Builder *b, Ref ref)
{
    const Node *node = at(b, ref);
    return node->op == OP_SLICE ? (Field){node->arg[0], node->imm, node->imm + node->width}
                                : (Field){ref, 0, node->width};
}

static Ref unextended(const Builder *b, Ref ref)
{
    return match(b, ref, OP_SEXT) ? at(b, ref)->arg[0] : ref;
}

/* Whether two parts are constants, or neighbours in one value, so that joining them is free. */
static bool are_adjacent(const Builder *b, Ref low, Ref high)
{
    Field under = field_of(b, low), over = field_of(b, high);
    return (match(b, low, OP_CONST) && match(b, high, OP_CONST)) ||
           (under.of == over.of && under.end == over.start);
}

/* Whether two parts are the same logic on neighbouring bits, as assignments to the parts of a
 * register and loops over bits make them. A mux pays with one such arm; a gate needs all operands.
 */
static bool are_alike(const Builder *b, Ref low, Ref high, uint32_t depth)
{
    const Node *x = at(b, low), *y = at(b, high);
    if (are_adjacent(b, low, high))
        return true;
    if (!depth || x->op != y->op || !op_is(x->op, IS_BITWISE))
        return false;
    uint32_t first = first_data(x), last = x->count - 1;
    if (x->op != OP_MUX)
        return are_alike(b, x->arg[first], y->arg[first], depth - 1) &&
               are_alike(b, x->arg[last], y->arg[last], depth - 1);
    return x->arg[MUX_SELECT] == y->arg[MUX_SELECT] &&
           (are_alike(b, x->arg[first], y->arg[first], depth - 1) ||
            are_alike(b, x->arg[last], y->arg[last], depth - 1));
}

/* `high` on top of `low` as one part, or NONE. */
static Ref joined(Builder *b, Ref low, Ref high)
{
    uint32_t width = width_of(b, low) + width_of(b, high);
    if (match(b, low, OP_CONST) && match(b, high, OP_CONST))
        return concat(b, REFS(low, high));
    Field under = field_of(b, unextended(b, low)), over = field_of(b, unextended(b, high));
    if (under.of == over.of && over.end == under.end && over.start + 1 == over.end)
        return resize(b, unextended(b, low), width, true);
    if (under.of == over.of && over.start == under.end && !match(b, low, OP_SEXT))
        return resize(b, slice(b, under.of, under.start, over.end - under.start), width, true);
    if (!are_alike(b, low, high, LIKENESS_DEPTH))
        return NONE;
    /* Logic that branches and meets again would be joined once for each way through it. */
    Ref known = index_get(&b->joined, pair_key(low, high));
    if (known != NONE && at(b, known)->owner == b->owner)
        return known;
    Node both = *at(b, low);
    Ref args[3] = {both.arg[0]};
    for (uint32_t i = first_data(&both); i < both.count; i++)
        args[i] = concat(b, REFS(both.arg[i], at(b, high)->arg[i]));
    both.width = width, both.arg = args;
    known = build(b, both);
    index_put(&b->scratch, &b->joined, pair_key(low, high), known);
    return known;
}

static Ref tidy_concat(Builder *b, const Node *node)
{
    Numbers parts = {0};
    bool changed = false;
    for (uint32_t i = 0; i < node->count; i++) {
        const Node *inner = match(b, node->arg[i], OP_CONCAT);
        changed = changed || inner;
        for (uint32_t j = 0; j < (inner ? inner->count : 1); j++) {
            Ref part = inner ? inner->arg[j] : node->arg[i];
            for (Ref both; parts.count && (both = joined(b, parts.at[parts.count - 1], part));)
                part = both, parts.count--, changed = true;
            PUSH(&b->scratch, parts, part);
        }
    }
    return changed ? concat(b, parts.at, parts.count) : NONE;
}

/* An equality or a parity of a concatenation, from those of its parts. */
static Ref reduce_parts(Builder *b, const Node *whole, Ref other)
{
    Ref result = number(b, 1, other != NONE);
    for (uint32_t i = 0, start = 0; i < whole->count; start += width_of(b, whole->arg[i++])) {
        Ref part = whole->arg[i];
        if (other == NONE)
            result = binary(b, OP_XOR, result, unary(b, OP_PARITY, part));
        else
            result = binary(b, OP_AND, result,
                            binary(b, OP_EQ, part, slice(b, other, start, width_of(b, part))));
    }
    return result;
}

static bool is_all_bits(const Builder *b, const Node *whole)
{
    for (uint32_t i = 0; i < whole->count; i++)
        if (width_of(b, whole->arg[i]) > 1 && !match(b, whole->arg[i], OP_CONST))
            return false;
    return true;
}

/* Whether bits [start, start + width) of `ref` are all 0, or all 1 of a constant. */
static bool is_flat(const Builder *b, Ref ref, uint32_t start, uint32_t width)
{
    const Node *node = at(b, ref);
    if (start >= node->span.high || start + width <= node->span.low)
        return true;
    for (uint32_t i = 1; node->op == OP_CONST && i < width; i++)
        if (bits_get(node->bits, start + i) != bits_get(node->bits, start))
            return false;
    return node->op == OP_CONST;
}

/* Logic between a concatenation and `other`, part by part, if no part then needs an operation. */
static Ref merge_parts(Builder *b, Op op, Ref packed, Ref other)
{
    const Node *whole = match(b, packed, OP_CONCAT);
    if (!whole)
        return NONE;
    for (uint32_t i = 0, start = 0; i < whole->count; start += width_of(b, whole->arg[i++]))
        if (!is_zero(b, whole->arg[i]) && !is_flat(b, other, start, width_of(b, whole->arg[i])))
            return NONE;
    Ref *parts = NEW(&b->scratch, Ref, whole->count);
    for (uint32_t i = 0, start = 0; i < whole->count; start += width_of(b, whole->arg[i++]))
        parts[i] = binary(b, op, whole->arg[i], slice(b, other, start, width_of(b, whole->arg[i])));
    return concat(b, parts, whole->count);
}

static Ref tidy_logic(Builder *b, Op op, Ref x, Ref y)
{
    /* Logic with a replicated bit is how and-or muxes are written. */
    for (uint32_t i = 0; i < 2 && op == OP_AND; i++) {
        Ref bit = unextended(b, i ? y : x), value = i ? x : y;
        if (width_of(b, bit) == 1 && width_of(b, value) > 1)
            return mux(b, bit, value, number(b, width_of(b, value), 0));
    }
    Ref merged = merge_parts(b, op, x, y);
    return merged != NONE ? merged : merge_parts(b, op, y, x);
}

static Ref tidy_shift(Builder *b, const Node *node, Ref x, Ref y)
{
    const Node *amount = at(b, y);
    if (amount->op != OP_CONST)
        return amount->span.high < amount->width
                   ? binary(b, node->op, x, slice(b, y, 0, MAX(1, amount->span.high)))
                   : NONE;
    uint32_t distance =
        bits_at_most(amount->bits, amount->width, node->width - (node->op == OP_SAR));
    uint32_t rest = node->width - distance;
    if (node->op == OP_SHL)
        return concat(b, REFS(number(b, distance, 0), slice(b, x, 0, rest)));
    return resize(b, slice(b, x, distance, rest), node->width, node->op == OP_SAR);
}

static Ref tidy_equality(Builder *b, Ref x, Ref y)
{
    if (!match(b, y, OP_CONST))
        return NONE;
    if (match(b, x, OP_CONCAT))
        return reduce_parts(b, at(b, x), y);
    if (!match(b, x, OP_SEXT))
        return NONE;
    Ref narrow = slice(b, y, 0, width_of(b, unextended(b, x)));
    if (resize(b, narrow, width_of(b, y), true) != y)
        return number(b, 1, 0);
    return binary(b, OP_EQ, unextended(b, x), narrow);
}

/* Runs after fold_rule, and counts on it for constants. */
Ref slices_rule(Builder *b, const Node *node)
{
    if (node->count == 0)
        return NONE;
    Ref x = node->arg[0];
    const Node *first = at(b, x);
    switch (node->op) {
    case OP_SLICE:
        return tidy_slice(b, first, node->imm, node->width);
    case OP_CONCAT:
        return tidy_concat(b, node);
    case OP_SEXT:
        if (first->op == OP_SEXT)
            return resize(b, first->arg[0], node->width, true);
        return first->span.high < first->width ? resize(b, x, node->width, false) : NONE;
    case OP_EQ:
        return tidy_equality(b, x, node->arg[1]);
    case OP_PARITY:
        return first->op == OP_CONCAT && is_all_bits(b, first) ? reduce_parts(b, first, NONE)
                                                               : NONE;
    case OP_AND:
    case OP_OR:
    case OP_XOR:
        return tidy_logic(b, node->op, x, node->arg[1]);
    case OP_SHL:
    case OP_SHR:
    case OP_SAR:
        return tidy_shift(b, node, x, node->arg[1]);
    default:
        return NONE;
    }
}
