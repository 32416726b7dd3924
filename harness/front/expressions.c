/* Expressions and assignments. slang has made every conversion explicit, so each node is worked out
 * at the width of its own type. An operand that assigns something, as any call may, runs in an arm
 * of a branch if the language says that it may not run at all. */
#include "front/lower.h"

#include <string.h>

enum { DEEPEST_EXPRESSION = 100000 };

/* The target of `a += b`, whose indices are worked out once. */
typedef struct Compound {
    const Ast *target;
    Place place;
    bool has_place;
} Compound;

Term unsupported(Lowering *l, const Ast *node, const char *fmt, ...)
{
    if (!has_failed(l)) {
        va_list args;
        va_start(args, fmt);
        refuse(l, node->file ? node : l->statement, "%s", vformat(&l->arena, fmt, args));
        va_end(args);
        l->is_only_unsupported = true;
    }
    return integer(l, type_of(node) ? MIN(type_of(node)->width, WIDEST_TERM) : 0, 0);
}

const char *forgive(Lowering *l)
{
    if (!l->is_only_unsupported)
        return NULL;
    l->is_only_unsupported = false;
    l->tree->has_failed = false;
    l->tree->error->status = STATUS_OK;
    return l->tree->cause;
}

bool integer_value(Lowering *l, Term x, bool is_signed, int64_t *value)
{
    enum { MOST_BITS = 48 };
    if (!is_constant(l, x))
        return false;
    bool is_negative = is_signed && is_true(part(l, x, x.width - 1, 1));
    Term size = is_negative ? invert(l, x) : x;
    *value = used_bits(l, size) > MOST_BITS ? INT64_C(1) << MOST_BITS
                                            : (int64_t)extend(l, size, MOST_BITS, false).bits;
    *value = is_negative ? ~*value : *value;
    return true;
}

static const Word *words_of(const Ast *data)
{
    return (const Word *)(data + 1);
}

static Term literal(Lowering *l, const Ast *e)
{
    uint32_t width = type_of(e)->width;
    if (type_of(e)->kind == TYPE_STRING)
        return string_term(l, text_of(child(e, CONSTANT_TEXT)));
    if (!e->count)
        return integer(l, width, e->number);
    const Word *bits = words_of(child(e, CONSTANT_BITS));
    if (!child(e, CONSTANT_Z) || l->z_is_zero || l->context == IN_INITIAL)
        return from_words(l, bits, 0, width);
    const Word *z = words_of(child(e, CONSTANT_Z));
    Terms parts = {0};
    for (uint32_t low = 0, high = 0; low < width; low = high) {
        while (high < width && bits_get(z, high) == bits_get(z, low))
            high++;
        PUSH(&l->scratch, parts,
             bits_get(z, low) ? high_impedance(l, high - low)
                              : from_words(l, bits, low, high - low));
    }
    return combine(l, parts.at, parts.count);
}

Term condition(Lowering *l, const Ast *e)
{
    if (type_of(e)->kind == TYPE_REAL)
        return integer(l, 1, real_value(l, e) != 0);
    return truth(l, expression(l, e));
}

static Term choice(Lowering *l, const Ast *e)
{
    Term select = condition(l, child(e, 0)), values[2];
    if (select.ref == NONE)
        return expression(l, child(e, is_true(select) ? 1 : 2));
    bool has_effects = (child(e, 1)->flags | child(e, 2)->flags) & HAS_EFFECTS;
    if (has_effects && l->context == IN_INITIAL)
        refuse(l, e, "this condition is not known at the start");
    Branch branch = start_branch(l->statement);
    for (uint32_t i = 0; i < 2; i++) {
        bool is_open = has_effects && open_arm(l, &branch, i ? TRUE_TERM : select);
        values[i] = expression(l, child(e, 1 + i));
        if (is_open)
            close_arm(l, &branch);
    }
    merge_arms(l, &branch);
    return choose(l, select, values[0], values[1]);
}

static Term logical(Lowering *l, const Ast *e)
{
    Term x = condition(l, child(e, 0));
    if (e->op == BINARY_EQUIVALENT)
        return apply(l, OP_EQ, x, condition(l, child(e, 1)));
    x = e->op == BINARY_IMPLIES ? invert(l, x) : x;
    Term goes_on = e->op == BINARY_BOTH ? x : invert(l, x);
    if (is_false(goes_on))
        return x;
    uint32_t frames = l->frames.count;
    if (child(e, 1)->flags & HAS_EFFECTS && !is_true(goes_on))
        guard(l, goes_on);
    Term y = condition(l, child(e, 1));
    release_guards(l, frames);
    return e->op == BINARY_BOTH ? both(l, x, y) : either(l, x, y);
}

static Term binary_expression(Lowering *l, const Ast *e)
{
    const Ast *left = child(e, 0), *right = child(e, 1);
    if (e->op >= BINARY_BOTH && e->op <= BINARY_EQUIVALENT)
        return logical(l, e);
    if (type_of(left)->kind == TYPE_REAL || type_of(right)->kind == TYPE_REAL)
        return real_operator(l, e);
    if (type_of(left)->kind == TYPE_STRING)
        return string_expression(l, e);
    bool is_exact = e->op == BINARY_IDENTICAL || e->op == BINARY_NOT_IDENTICAL;
    if (is_exact || e->op == BINARY_MATCHES || e->op == BINARY_NOT_MATCHES) {
        Term x =
            matches(l, left, known_value(l, left), right, is_exact ? MATCH_EXACT : MATCH_INSIDE);
        return e->op == BINARY_IDENTICAL || e->op == BINARY_MATCHES ? x : invert(l, x);
    }
    Term x = expression(l, left);
    return binary_operator(l, e, x, expression(l, right));
}

static Term unary_expression(Lowering *l, const Ast *e)
{
    if (e->op == UNARY_NOT)
        return invert(l, condition(l, child(e, 0)));
    if (type_of(child(e, 0))->kind == TYPE_REAL)
        return real_operator(l, e);
    if (e->op < UNARY_INCREMENT)
        return unary_operator(l, e, expression(l, child(e, 0)));
    Place place = place_of(l, child(e, 0));
    Term old = read_place(l, &place);
    bool goes_up = e->op == UNARY_INCREMENT || e->op == UNARY_INCREMENT_AFTER;
    Term next = apply(l, goes_up ? OP_ADD : OP_SUB, old, integer(l, old.width, 1));
    write_place(l, &place, next, BLOCKING);
    return e->op >= UNARY_INCREMENT_AFTER ? old : next;
}

static Term concatenation(Lowering *l, const Ast *e)
{
    Term few[4], *parts = e->count <= COUNT_OF(few) ? few : NEW(&l->scratch, Term, e->count);
    for (uint32_t i = 0; i < e->count; i++) {
        bool repeats = i && child(e, i) == child(e, i - 1);
        parts[e->count - 1 - i] = repeats ? parts[e->count - i] : expression(l, child(e, i));
    }
    Term once = combine(l, parts, e->count);
    if (e->kind != AST_CONCAT || e->number == 1)
        return once;
    if (once.width == 1)
        return extend(l, once, e->number, true);
    parts = NEW(&l->scratch, Term, e->number);
    for (uint32_t i = 0; i < e->number; i++)
        parts[i] = once;
    return combine(l, parts, e->number);
}

/* Reverses the order of slices of `size` bits, which are counted from the right; or undoes that. */
static Term reversed(Lowering *l, Term x, uint32_t size, bool undoes)
{
    if (!size)
        return x;
    Terms parts = {0};
    for (uint32_t high = x.width, width; high; high -= width) {
        width = undoes ? MIN(size, high) : (high - 1) % size + 1;
        PUSH(&l->scratch, parts, part(l, x, high - width, width));
    }
    return combine(l, parts.at, parts.count);
}

static Term conversion(Lowering *l, const Ast *e)
{
    const AstType *from = type_of(child(e, 0)), *to = type_of(e);
    if (to->kind == TYPE_VOID) {
        expression(l, child(e, 0));
        return integer(l, 0, 0);
    }
    if (from->kind == TYPE_REAL || to->kind == TYPE_REAL)
        return convert_real(l, e);
    if (from->kind == TYPE_STRING || to->kind == TYPE_STRING)
        return string_expression(l, e);
    Term x = expression(l, child(e, 0));
    if (e->flags & ALIGNS_LEFT && to->width > x.width)
        return combine(l, TERMS(integer(l, to->width - x.width, 0), x));
    return extend(l, x, to->width, e->flags & EXTENDS_SIGN);
}

static Term membership(Lowering *l, const Ast *e)
{
    Term value = known_value(l, child(e, 0)), any = FALSE_TERM;
    for (uint32_t i = 1; i < e->count; i++)
        any = either(l, any, matches(l, child(e, 0), value, child(e, i), MATCH_INSIDE));
    return any;
}

static Term old_value(Lowering *l)
{
    Compound *compound = l->compound;
    if (compound->target->kind == AST_CONCAT)
        return expression(l, compound->target);
    compound->place = place_of(l, compound->target);
    compound->has_place = true;
    return read_place(l, &compound->place);
}

static Term any_expression(Lowering *l, const Ast *e)
{
    switch (e->kind) {
    case AST_CONSTANT:
        return literal(l, e);
    case AST_REFERENCE:
    case AST_SELECT:
    case AST_FIELD: {
        Place place = place_of(l, e);
        return has_failed(l) ? FALSE_TERM : read_place(l, &place);
    }
    case AST_UNARY:
        return unary_expression(l, e);
    case AST_BINARY:
        return binary_expression(l, e);
    case AST_CHOICE:
        return choice(l, e);
    case AST_CONCAT:
        return type_of(e)->kind == TYPE_STRING ? string_expression(l, e) : concatenation(l, e);
    case AST_STREAM:
        return reversed(l, concatenation(l, e), e->number, false);
    case AST_CONVERT:
        return conversion(l, e);
    case AST_INSIDE:
        return membership(l, e);
    case AST_ASSIGN:
        return assignment(l, e, e->flags & IS_NONBLOCKING ? NONBLOCKING : BLOCKING);
    case AST_OLD_VALUE:
        return old_value(l);
    case AST_INCOMING:
        return l->incoming;
    case AST_CALL:
        return call(l, e);
    case AST_SYSTEM:
        return system_call(l, e);
    default:
        return unsupported(l, e, "%s is not supported",
                           e->kind == AST_UNSUPPORTED ? name_of(e) : "this kind of expression");
    }
}

Term expression(Lowering *l, const Ast *e)
{
    const AstType *type = type_of(e);
    uint32_t width = type ? type->width : 0;
    if (type && type->kind == TYPE_OTHER && e->kind != AST_UNSUPPORTED)
        unsupported(l, e,
                    "values of this type, such as classes, queues and events, are not supported");
    if (width > (type && type->kind == TYPE_ARRAY ? WIDEST_TERM : WIDEST_NET)) {
        refuse(l, e, "a value is %u bits wide; the limit is %d", width,
               type->kind == TYPE_ARRAY ? WIDEST_TERM : WIDEST_VALUE);
        width = WIDEST_VALUE;
    }
    if (l->depth > DEEPEST_EXPRESSION)
        refuse(l, e, "expressions and calls are nested more than %d deep", DEEPEST_EXPRESSION);
    if (has_failed(l))
        return integer(l, width, 0);
    l->depth++;
    Term value = any_expression(l, e);
    l->depth--;
    if (has_failed(l))
        return integer(l, width, 0);
    return value.width == width ? value : extend(l, value, width, false);
}

void assign(Lowering *l, const Ast *target, Term value, Timing timing)
{
    uint32_t width = type_of(target)->width;
    if (has_failed(l))
        return;
    if (target->kind == AST_STREAM && value.width > width)
        value = part(l, value, value.width - width, width);
    if (target->kind == AST_STREAM)
        value = reversed(l, value, target->number, true);
    if (target->kind == AST_ASSIGN) {
        /* A port's connection, an output argument or an element of a pattern. */
        l->incoming = value;
        assignment(l, target, timing);
    } else if (target->kind == AST_CONCAT || target->kind == AST_STREAM) {
        for (uint32_t i = 0; i < target->count && !has_failed(l); i++) {
            uint32_t own = MIN(type_of(child(target, i))->width, width);
            width -= own;
            assign(l, child(target, i), part(l, value, width, own), timing);
        }
    } else if (type_of(target)->kind == TYPE_OTHER || target->kind == AST_UNSUPPORTED) {
        expression(l, target);
    } else {
        Place place = place_of(l, target);
        write_place(l, &place, extend(l, value, width, false), timing);
    }
}

Signal *assigned_signal(Lowering *l, const Ast *target)
{
    while (target->kind == AST_SELECT || target->kind == AST_FIELD || target->kind == AST_CONCAT)
        target = operand(target, 0);
    return target->kind == AST_REFERENCE ? signal_of(l, child(target, 0)) : NULL;
}

Term assignment(Lowering *l, const Ast *e, Timing timing)
{
    Compound compound = {.target = operand(e, 0)}, *outer = l->compound;
    if (l->context != IN_INITIAL)
        set_origin(l, e->file ? e : l->statement, assigned_signal(l, compound.target));
    l->compound = &compound;
    Term value = expression(l, child(e, 1));
    l->compound = outer;
    if (compound.has_place)
        write_place(l, &compound.place, value, timing);
    else
        assign(l, compound.target, value, timing);
    return value;
}
