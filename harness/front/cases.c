/* `case` in all its forms, and the comparisons that it shares with `===`, `==?` and `inside`. Only
 * a literal can be x or z, and such a bit is either a wildcard or equal to no value. The first
 * label that matches wins, whatever `unique`, `priority` or a comment promises. */
#include "front/lower.h"

enum { LARGEST_LABEL = 1 << 24 };

Term known_value(Lowering *l, const Ast *e)
{
    bool outer = l->z_is_zero;
    l->z_is_zero = true;
    Term value = expression(l, e);
    l->z_is_zero = outer;
    return value;
}

/* The bits of `e` that are x, or z. */
static Term unknown_bits(Lowering *l, const Ast *e, uint32_t plane)
{
    uint32_t width = type_of(e)->width;
    if (e->kind == AST_CONSTANT && child(e, plane))
        return from_words(l, (const Word *)(child(e, plane) + 1), 0, width);
    if (e->kind == AST_CONVERT)
        return extend(l, unknown_bits(l, child(e, 0), plane), width, e->flags & EXTENDS_SIGN);
    if (e->kind != AST_CONCAT || type_of(e)->kind != TYPE_BITS)
        return integer(l, width, 0);
    Terms parts = {0};
    for (uint32_t copy = 0; copy < e->number; copy++)
        for (uint32_t i = e->count; i--;)
            PUSH(&l->scratch, parts, unknown_bits(l, child(e, i), plane));
    return combine(l, parts.at, parts.count);
}

bool has_unknowns(Lowering *l, const Ast *e)
{
    return unconverted(e)->kind == AST_CONSTANT && child(unconverted(e), CONSTANT_X) &&
           (used_bits(l, unknown_bits(l, e, CONSTANT_X)) ||
            used_bits(l, unknown_bits(l, e, CONSTANT_Z)));
}

static Term is_in_range(Lowering *l, const Ast *left, Term value, const Ast *range)
{
    Op less = type_of(left)->is_signed ? OP_LTS : OP_LTU;
    Term is_outside = FALSE_TERM;
    if (type_of(left)->kind != TYPE_BITS)
        return unsupported(l, range, "a range of real numbers or strings is not supported");
    if (child(range, 0))
        is_outside = apply(l, less, value, known_value(l, child(range, 0)));
    if (child(range, 1))
        is_outside = either(l, is_outside, apply(l, less, known_value(l, child(range, 1)), value));
    return invert(l, is_outside);
}

static Term is_element(Lowering *l, const Ast *left, Term value, const Ast *array)
{
    const AstType *element = type_of(array);
    while (element->kind == TYPE_ARRAY)
        element = element_of(element);
    Term all = known_value(l, array), any = FALSE_TERM;
    for (uint32_t low = 0; low < all.width; low += element->width) {
        Term one = part(l, all, low, element->width);
        one = extend(l, one, value.width, type_of(left)->is_signed);
        any = either(l, any, apply(l, OP_EQ, value, one));
    }
    return any;
}

/* Leaves the label in `*plain` if all its bits count, and else gives that a width of 0. */
static Term compare(Lowering *l, const Ast *left, Term value, const Ast *right, Match match,
                    Term *plain)
{
    *plain = (Term){0};
    if (has_failed(l))
        return FALSE_TERM;
    if (right->kind == AST_RANGE)
        return truth(l, is_in_range(l, left, value, right));
    if (type_of(right)->kind == TYPE_ARRAY && type_of(left)->kind != TYPE_ARRAY)
        return is_element(l, left, value, right);
    Term label = known_value(l, right), wild = integer(l, value.width, 0), differ = wild;
    if (has_failed(l))
        return FALSE_TERM;
    for (uint32_t plane = CONSTANT_X; plane <= CONSTANT_Z; plane++) {
        Term ours = unknown_bits(l, left, plane), theirs = unknown_bits(l, right, plane);
        differ = apply(l, OP_OR, differ, apply(l, OP_XOR, ours, theirs));
        if (match == MATCH_X_OR_Z || (match == MATCH_Z && plane == CONSTANT_Z))
            wild = apply(l, OP_OR, wild, apply(l, OP_OR, ours, theirs));
        if (match == MATCH_INSIDE)
            wild = apply(l, OP_OR, wild, theirs);
    }
    Term care = invert(l, wild);
    if (used_bits(l, apply(l, OP_AND, differ, care)))
        return FALSE_TERM;
    if (used_bits(l, wild))
        return apply(l, OP_EQ, apply(l, OP_AND, value, care), apply(l, OP_AND, label, care));
    *plain = label;
    return apply(l, OP_EQ, value, label);
}

Term matches(Lowering *l, const Ast *left, Term value, const Ast *right, Match match)
{
    return compare(l, left, value, right, match, &(Term){0});
}

typedef struct {
    Lowering *l;
    const Ast *statement;
    Term selector;
    Index seen;
    bool is_parallel; /* every label so far is a number; those that came before are left out */
    bool is_small;
} Labels;

static Arm label_arm(Labels *labels, const Ast *arm)
{
    Lowering *l = labels->l;
    const Ast *s = labels->statement;
    Arm result = {.condition = FALSE_TERM};
    for (uint32_t i = 1; i < arm->count; i++) {
        Term label;
        Term hit = compare(l, child(s, 0), labels->selector, child(arm, i), s->op, &label);
        bool is_number = label.width && label.ref == NONE;
        if (is_false(hit) || (is_number && index_get(&labels->seen, label.bits)))
            continue;
        result.condition = either(l, result.condition, hit);
        labels->is_parallel &= is_number;
        labels->is_small &= label.bits < LARGEST_LABEL;
        if (is_number) {
            index_put(&l->scratch, &labels->seen, label.bits, true);
            PUSH(&l->scratch, result.labels, (uint32_t)label.bits);
        }
    }
    return result;
}

void run_case(Lowering *l, const Ast *s)
{
    enum { FIRST_ARM = 2 };
    Labels labels = {l, s, known_value(l, child(s, 0)), {0}, true, true};
    Arm *arms = NEW(&l->scratch, Arm, s->count);
    uint32_t last = 0;
    for (uint32_t i = FIRST_ARM; i < s->count && !has_failed(l); i++) {
        arms[i] = label_arm(&labels, child(s, i));
        if (!can_branch(l, s, arms[i].condition))
            return;
        if (is_true(arms[i].condition) && !last) {
            run(l, child(child(s, i), 0));
            return;
        }
        last = is_false(arms[i].condition) ? last : i;
    }
    if (!last) {
        run(l, child(s, 1));
        return;
    }
    uint32_t bits = used_bits(l, labels.selector);
    if (labels.is_parallel && bits < WORD_BITS && labels.seen.count == 1U << bits)
        arms[last].condition = TRUE_TERM;
    Branch branch = start_branch(s);
    branch.is_parallel = labels.is_parallel;
    if (labels.is_parallel && labels.is_small)
        branch.selector = labels.selector;
    for (uint32_t i = FIRST_ARM; i <= last; i++) {
        if (!open_arm(l, &branch, arms[i].condition))
            continue;
        branch.arms.at[branch.arms.count - 1].labels = arms[i].labels;
        run(l, child(child(s, i), 0));
        close_arm(l, &branch);
    }
    if (child(s, 1) && open_arm(l, &branch, TRUE_TERM)) {
        run(l, child(s, 1));
        close_arm(l, &branch);
    }
    merge_arms(l, &branch);
}
