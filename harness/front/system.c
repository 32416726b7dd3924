/* System functions and methods whose arguments are not constant; slang has worked out the rest. */
#include "front/lower.h"

#include <string.h>

static bool is_among(const char *name, const char *words)
{
    size_t length = strlen(name);
    for (const char *found = words; (found = strstr(found, name)); found++)
        if ((found == words || found[-1] == ' ') && (!found[length] || found[length] == ' '))
            return true;
    return false;
}

static Term logarithm(Lowering *l, Term x, uint32_t width)
{
    Term below = apply(l, OP_SUB, x, integer(l, x.width, 1)), result = integer(l, width, 0);
    for (uint32_t i = 0; i < x.width; i++)
        result = choose(l, part(l, below, i, 1), integer(l, width, i + 1), result);
    return choose(l, truth(l, x), result, integer(l, width, 0));
}

static Term at_most_one(Lowering *l, Term x)
{
    return invert(l, truth(l, apply(l, OP_AND, x, apply(l, OP_SUB, x, integer(l, x.width, 1)))));
}

static Term count_bits(Lowering *l, const Ast *e, Term x)
{
    Term counted = integer(l, x.width, 0);
    for (uint32_t i = 2; i < e->count; i++) {
        const Ast *control = unconverted(child(e, i));
        if (control->kind == AST_CONSTANT && child(control, CONSTANT_X))
            continue;
        Term level = extend(l, part(l, expression(l, control), 0, 1), x.width, true);
        counted = apply(l, OP_OR, counted, invert(l, apply(l, OP_XOR, x, level)));
    }
    return count_ones(l, counted, type_of(e)->width);
}

static const Ast *members_of(const Ast *e)
{
    return at_distance(type_of(e), type_of(e)->members);
}

/* `next`, `prev` or `name`. */
static Term enum_method(Lowering *l, const Ast *e)
{
    const Ast *members = members_of(child(e, 1));
    Term x = expression(l, child(e, 1)), result = integer(l, type_of(e)->width, 0);
    int64_t steps = 1;
    if (child(e, 2) && !integer_value(l, expression(l, child(e, 2)), false, &steps))
        return unsupported(l, e, "a step that is not constant is not supported");
    steps %= members->count;
    steps = equal(name_of(e), "prev") ? members->count - steps : steps;
    for (uint32_t i = 0; i < members->count; i++) {
        const Ast *member = child(members, i);
        Term value = equal(name_of(e), "name")
                         ? string_term(l, text_of(child(member, CONSTANT_TEXT)))
                         : known_value(l, child(members, (uint32_t)((i + steps) % members->count)));
        result = choose(l, apply(l, OP_EQ, x, known_value(l, member)), value, result);
    }
    return result;
}

static Term reduce_array(Lowering *l, const Ast *e)
{
    const char *name = name_of(e);
    Op op = equal(name, "sum")       ? OP_ADD
            : equal(name, "product") ? OP_MUL
            : equal(name, "and")     ? OP_AND
            : equal(name, "or")      ? OP_OR
                                     : OP_XOR;
    uint32_t width = type_of(e)->width;
    if (op == OP_MUL && width > WIDEST_PRODUCT)
        return unsupported(l, e, "a product of more than %d bits is not supported", WIDEST_PRODUCT);
    Term all = expression(l, child(e, 1)), result = part(l, all, 0, width);
    for (uint32_t low = width; low < all.width; low += width)
        result = apply(l, op, result, part(l, all, low, width));
    return result;
}

/* Only a value of the enum is assigned. */
static Term checked_cast(Lowering *l, const Ast *e)
{
    const Ast *target = child(e, 1)->kind == AST_ASSIGN ? child(child(e, 1), 0) : child(e, 1);
    const Ast *members = members_of(target), *source = child(e, 2);
    if (type_of(target)->kind != TYPE_BITS || type_of(source)->kind != TYPE_BITS)
        return unsupported(l, e, "$cast is supported only between vectors and enums");
    uint32_t width = MAX(type_of(target)->width, type_of(source)->width), frames = l->frames.count;
    Term x = extend(l, expression(l, source), width, type_of(source)->is_signed);
    Term fits = members ? FALSE_TERM : TRUE_TERM;
    for (uint32_t i = 0; members && i < members->count; i++) {
        Term one = extend(l, known_value(l, child(members, i)), width, type_of(target)->is_signed);
        fits = either(l, fits, apply(l, OP_EQ, x, one));
    }
    if (is_false(fits) || !can_branch(l, e, fits))
        return FALSE_TERM;
    guard(l, fits);
    assign(l, target, x, BLOCKING);
    release_guards(l, frames);
    return fits;
}

Term system_call(Lowering *l, const Ast *e)
{
    const char *name = name_of(e);
    const Ast *first = child(e, 1);
    Term result = FALSE_TERM;
    if (is_among(name, "$signed $unsigned $realtobits $bitstoreal"))
        return expression(l, first);
    if (is_among(name, "$isunknown $test$plusargs $value$plusargs"))
        return FALSE_TERM;
    if (equal(name, "$countones"))
        return count_ones(l, expression(l, first), type_of(e)->width);
    if (equal(name, "$countbits"))
        return count_bits(l, e, expression(l, first));
    if (equal(name, "$clog2"))
        return logarithm(l, expression(l, first), type_of(e)->width);
    if (is_among(name, "$onehot $onehot0")) {
        Term x = expression(l, first);
        return both(l, at_most_one(l, x), equal(name, "$onehot") ? truth(l, x) : TRUE_TERM);
    }
    if (equal(name, "$cast"))
        return checked_cast(l, e);
    if (is_among(name, "next prev name") && members_of(first))
        return enum_method(l, e);
    if (is_among(name, "sum product and or xor") && type_of(first)->kind == TYPE_ARRAY)
        return reduce_array(l, e);
    if (equal(name, "len"))
        return integer(l, WORD_BITS, strlen(string_value(l, first)));
    if (is_among(name, "$readmemh $readmemb"))
        read_memory_file(l, e, equal(name, "$readmemh") ? 4 : 1);
    else if (is_reporting_task(e))
        report_task(l, e);
    else if (equal(name, "$fopen") ||
             (e == l->statement && !(e->flags & HAS_EFFECTS) && *name == '$'))
        doubt(l, e, "%s is ignored", name);
    else if (!real_function(l, e, &result))
        return unsupported(l, e, "%s is not supported in logic or in the initial state", name);
    return result;
}
